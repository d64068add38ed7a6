import { lowBits } from "./bits.ts";
import { copyLiterals, copyMatch } from "./copy.ts";
import { type Int, load16, load32, load8 } from "./memory.ts";
import { MALFORMED, OUTPUT_FULL, TRUNCATED } from "./status.ts";

/** Decodes Snappy's raw format. */
export function snappyDecode(source: Int, size: Int, target: Int, capacity: Int): Int {
  const end = source + size;
  let stated = 0;
  for (let shift = 0, byte = 128; byte >= 128; shift += 7) {
    if (source >= end) return TRUNCATED;
    byte = load8(source++);
    if (shift === 28 && byte > 7) return MALFORMED;
    stated |= (byte & 127) << shift;
  }
  if (stated > capacity) return OUTPUT_FULL;
  const limit = target + stated;
  let out = target;
  while (source < end) {
    const tag = load8(source++);
    const kind = tag & 3;
    let length = tag >> 2;
    if (kind === 0) {
      if (length >= 60) {
        const bytes = length - 59;
        length = bytes === 4 ? load32(source) : lowBits(load32(source), 8 * bytes);
        source += bytes;
      }
      if (length < 0 || length >= end - source) return TRUNCATED;
      if (length++ >= limit - out) return MALFORMED;
      copyLiterals(out, source, length);
      source += length;
    } else {
      let distance = kind === 2 ? load16(source) : load32(source);
      if (kind === 1) distance = ((tag >> 5) << 8) | (distance & 255);
      length = kind === 1 ? (length & 7) + 4 : length + 1;
      source += 1 << (kind - 1);
      if (source > end) return TRUNCATED;
      if (distance <= 0 || distance > out - target || length > limit - out) return MALFORMED;
      copyMatch(out, distance, length);
    }
    out += length;
  }
  return out === limit ? stated : TRUNCATED;
}
