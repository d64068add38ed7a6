import { Inflate } from "fflate/browser";
import { type ByteSource, PIECE_BYTES } from "../byte_source.ts";
import { crc32 } from "./crc32.ts";
import type { ZipEntry } from "./zip_directory.ts";

type Corrupt = (cause: string) => Error;

/** Deflate expands about a thousandfold at most, so one step makes about 16 MiB at most. */
const STEP_BYTES = 16 * 1024;

export function inflating(source: ByteSource, storedSize: number, corrupt: Corrupt): ByteSource {
  const output: Uint8Array[] = [];
  const inflate = new Inflate((piece) => void (piece.length > 0 && output.push(piece)));
  let input: Uint8Array | undefined = new Uint8Array();
  let left = storedSize;
  return {
    async read() {
      while (output.length === 0 && left > 0) {
        if (input?.length === 0) input = await source.read(PIECE_BYTES);
        if (!input) return undefined;
        const step = input.subarray(0, STEP_BYTES);
        input = input.subarray(STEP_BYTES);
        left -= step.length;
        try {
          inflate.push(step, left === 0);
        } catch (error) {
          throw corrupt(`it does not inflate (${error instanceof Error ? error.message : error})`);
        }
      }
      return output.shift();
    },
    cancel: () => source.cancel(),
  };
}

/** A whole entry. Its last piece is given only once its size and checksum have been found right. */
export function verifying(source: ByteSource, entry: ZipEntry, corrupt: Corrupt): ByteSource {
  let size = 0;
  let crc = 0;
  return {
    async read(wanted) {
      const piece = await source.read(wanted);
      size += piece?.length ?? 0;
      if (piece ? size > entry.size : size < entry.size) {
        throw corrupt(`it should have ${entry.size} bytes, and has ${piece ? "more" : size}`);
      }
      if (piece) crc = crc32(piece, crc);
      if (size === entry.size && crc !== entry.crc) throw corrupt("its checksum is wrong");
      return piece;
    },
    cancel: () => source.cancel(),
  };
}
