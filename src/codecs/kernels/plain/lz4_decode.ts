import { copyLiterals, copyMatch } from "./copy.ts";
import { type Int, load16, load8 } from "./memory.ts";
import { MALFORMED, OUTPUT_FULL, TRUNCATED } from "./status.ts";

/** Decodes one LZ4 block. */
export function lz4Decode(source: Int, size: Int, target: Int, capacity: Int): Int {
  const end = source + size;
  const limit = target + capacity;
  let out = target;
  while (source < end) {
    const token = load8(source++);
    let length = token >> 4;
    if (length === 15) {
      for (let more = 255; more === 255; length += more) {
        if (length > end - source) return TRUNCATED;
        more = load8(source++);
      }
    }
    if (length > limit - out) return OUTPUT_FULL;
    if (length > end - source - 2) {
      // A block ends with literals, which no distance follows.
      if (length !== end - source) return TRUNCATED;
      copyLiterals(out, source, length);
      return out + length - target;
    }
    copyLiterals(out, source, length);
    out += length;
    const distance = load16(source + length);
    source += length + 2;
    length = (token & 15) + 4;
    if (length === 19) {
      for (let more = 255; more === 255 && length <= capacity; length += more) {
        if (source >= end) return TRUNCATED;
        more = load8(source++);
      }
    }
    if (distance === 0 || distance > out - target) return MALFORMED;
    if (length > limit - out) return OUTPUT_FULL;
    copyMatch(out, distance, length);
    out += length;
  }
  return TRUNCATED;
}
