import { lowBits } from "./bits.ts";
import { type Int, store32 } from "./memory.ts";

let out: Int = 0;
let pending: Int = 0;
let pendingCount: Int = 0;

export function beginBits(target: Int): void {
  out = target;
  pending = pendingCount = 0;
}

/** Appends the low `count` bits of `value`, which are 24 at most. */
export function writeBits(value: Int, count: Int): void {
  const bits = pending | (lowBits(value, count) << pendingCount);
  const total = pendingCount + count;
  store32(out, bits);
  out += total >> 3;
  pending = bits >> (total & 24);
  pendingCount = total & 7;
}

/** Pads to a whole byte, and returns the address after it. */
export function endBits(): Int {
  return out + ((pendingCount + 7) >> 3);
}
