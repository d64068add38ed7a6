import { type Int, load8, store8 } from "./memory.ts";

/** Reverses each `width` bytes, in place. `width` is 2, 4 or 8. */
export function swapBytes(start: Int, size: Int, width: Int): void {
  for (let at = start; at < start + size; at += width) {
    for (let low = at, high = at + width - 1; low < high; low++) {
      const byte = load8(low);
      store8(low, load8(high));
      store8(high--, byte);
    }
  }
}
