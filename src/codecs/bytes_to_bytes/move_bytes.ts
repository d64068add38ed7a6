import type { Machine } from "../kernels/machine.ts";

export type Move = "shuffle" | "unshuffle" | "bitShuffle" | "bitUnshuffle";

/**
 * Rearranges the whole elements of `source`, a view of the heap. The bytes left over stay last, as
 * in HDF5 and Blosc. Moving bits needs `scratch`, of the same size.
 */
export function moveBytes(
  { kernels, heap }: Machine,
  move: Move,
  source: Uint8Array,
  target: number,
  width: number,
  scratch: number = 0,
): number {
  const count = Math.floor(source.length / width);
  if (count > 0) kernels[move](source.byteOffset, target, count, width, scratch);
  const moved = count * width;
  if (moved < source.length) heap.set(source.subarray(moved), target + moved);
  return source.length;
}
