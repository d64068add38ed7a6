import { copyLiterals, copyMatch } from "./copy.ts";
import { type Int, load8 } from "./memory.ts";
import { MALFORMED, OUTPUT_FULL, TRUNCATED } from "./status.ts";

/** From this distance on, two more bytes hold the rest of it. */
export const FAR_DISTANCE: Int = 8192;

export function blosclzDecode(source: Int, size: Int, target: Int, capacity: Int): Int {
  const end = source + size;
  const limit = target + capacity;
  let out = target;
  while (source < end) {
    // The top bits of the first byte hold a version.
    const control = load8(source++) & (out === target ? 31 : 255);
    if (control < 32) {
      if (control >= end - source) return TRUNCATED;
      if (control >= limit - out) return OUTPUT_FULL;
      copyLiterals(out, source, control + 1);
      source += control + 1;
      out += control + 1;
      continue;
    }
    let length = (control >> 5) + 2;
    if (length === 9) {
      for (let more = 255; more === 255 && length <= capacity; length += more) {
        if (source >= end) return TRUNCATED;
        more = load8(source++);
      }
    }
    let distance = ((control & 31) << 8) + load8(source++) + 1;
    if (distance === FAR_DISTANCE) {
      distance += (load8(source) << 8) + load8(source + 1);
      source += 2;
    }
    if (source > end) return TRUNCATED;
    if (distance > out - target) return MALFORMED;
    if (length > limit - out) return OUTPUT_FULL;
    copyMatch(out, distance, length);
    out += length;
  }
  return out - target;
}
