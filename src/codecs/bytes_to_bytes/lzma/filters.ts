import { UnsupportedError } from "../../../errors.ts";
import { dataViewOf } from "../../../support/bytes.ts";
import type { ByteReader } from "../byte_reader.ts";
import { corrupt } from "../corrupt.ts";
import type { GrowingOutput } from "../growing_output.ts";
import { BRANCH_FILTERS } from "./branches.ts";
import { LzmaModel } from "./lzma_model.ts";
import { RangeDecoder } from "./range_decoder.ts";

export const DELTA = 3;
export const LZMA2 = 0x21;

/** The control bytes from which an LZMA2 chunk is compressed, and from which it resets each part. */
const [COMPRESSED, NEW_STATE, NEW_PROPERTIES, NEW_DICTIONARY] = [0x80, 0xa0, 0xc0, 0xe0];

export function unsupportedFilter(id: number | bigint): UnsupportedError {
  return new UnsupportedError(
    `the LZMA filter ${id} is not supported: only those of Python's lzma are, with LZMA1 or LZMA2 last`,
  );
}

/** Decodes `size` bytes, or up to an end mark if that is `Infinity`. */
export function decodeLzma1(
  reader: ByteReader,
  output: GrowingOutput,
  properties: number,
  size: number,
): void {
  new LzmaModel(properties).decode(
    new RangeDecoder(reader),
    output,
    output.length,
    output.length + size,
  );
}

export function decodeLzma2(reader: ByteReader, output: GrowingOutput): void {
  let model: LzmaModel | undefined;
  let origin: number | undefined;
  for (let control = reader.byte(); control !== 0; control = reader.byte()) {
    if (control === 1 || control >= NEW_DICTIONARY) [origin, model] = [output.length, undefined];
    if (origin === undefined || (control > 2 && control < COMPRESSED)) {
      throw corrupt("an LZMA2 chunk is malformed");
    }
    const size = reader.bigEndian(2) + 1;
    if (control < COMPRESSED) {
      output.append(reader.take(size));
      continue;
    }
    const storedSize = reader.bigEndian(2) + 1;
    if (control >= NEW_PROPERTIES) model = new LzmaModel(reader.byte());
    else if (model && control >= NEW_STATE) model = new LzmaModel(model.properties);
    if (!model) throw corrupt("an LZMA2 chunk has no properties");
    const end = reader.offset + storedSize;
    const coder = new RangeDecoder(reader);
    model.decode(coder, output, origin, output.length + size + ((control & 31) << 16));
    if (reader.offset !== end || !coder.isFinished) {
      throw corrupt("an LZMA2 chunk does not end where it says");
    }
  }
}

/** Undoes, in place, a filter that comes before the compression. */
export type Unfilter = (bytes: Uint8Array) => void;

/** `setting` is a delta's distance, or the address that machine code starts at. */
export function unfilter(id: number, setting: number): Unfilter {
  if (id === DELTA) {
    return (bytes) => {
      for (let i = setting; i < bytes.length; i++) bytes[i] += bytes[i - setting];
    };
  }
  const undo = BRANCH_FILTERS[id];
  if (!undo) throw unsupportedFilter(id);
  return (bytes) => undo(dataViewOf(bytes), setting);
}
