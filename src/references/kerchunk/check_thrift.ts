import { readVarInt } from "hyparquet/src/thrift.js";
import { dataViewOf } from "../../support/bytes.ts";

const [BYTE, I64, DOUBLE, BINARY, LIST, STRUCT] = [3, 6, 7, 8, 9, 12];
const MAX_DEPTH = 16;

/**
 * Walks the Thrift structure that `bytes` starts with, and throws unless it ends within them.
 * hyparquet makes room for a list before reading it, so four bad bytes could cost it gigabytes.
 */
export function checkThrift(bytes: Uint8Array): void {
  const reader = { view: dataViewOf(bytes), offset: 0 };
  const next = (): number => reader.view.getUint8(reader.offset++);
  const skip = (type: number, depth: number): void => {
    if (depth > MAX_DEPTH) throw new Error("its metadata is nested too deeply");
    if (type <= BYTE) next();
    else if (type <= I64) readVarInt(reader);
    else if (type === DOUBLE) reader.offset += 8;
    else if (type === BINARY) {
      const length = readVarInt(reader) >>> 0;
      reader.offset += length;
    } else if (type === LIST) {
      const head = next();
      const length = head >> 4 === 15 ? readVarInt(reader) >>> 0 : head >> 4;
      if (length > bytes.length) throw new Error(`its metadata has a list of ${length} items`);
      for (let i = 0; i < length; i++) skip(head & 15, depth + 1);
    } else if (type === STRUCT) {
      for (let field = next(); field & 15; field = next()) {
        if (field >> 4 === 0) readVarInt(reader);
        // A field that is true or false has no value after it.
        if ((field & 15) >= BYTE) skip(field & 15, depth + 1);
      }
    } else throw new Error(`its metadata has a value of the unknown type ${type}`);
  };
  skip(STRUCT, 0);
}
