import { WINDOW } from "./plain/layout.ts";
import { throughWindow } from "./through_window.ts";

/** A copy of `bytes` in the other byte order, for numbers of `width` bytes: 2, 4 or 8. */
export function swapBytes(bytes: Uint8Array, width: number): Uint8Array {
  const swapped = new Uint8Array(bytes.length);
  throughWindow(bytes, ({ kernels, heap }, size, offset) => {
    kernels.swapBytes(WINDOW, size, width);
    swapped.set(heap.subarray(WINDOW, WINDOW + size), offset);
  });
  return swapped;
}
