import { type Loop, type PlaneCopier, planeCopier } from "./copy_plane.ts";

/** Where a block of elements lies in `data`. All distances are in entries of `data`. */
export interface Strided {
  readonly data: Uint8Array | unknown[];
  readonly offset: number;
  readonly strides: readonly number[];
  /** Repeats the block at each of these distances from `offset`. Both sides have as many. */
  readonly shifts?: readonly number[];
}

const ONCE: Loop = { count: 1, from: 0, to: 0 };
const UNSHIFTED = [0];

/** The fewest loops that walk the block, innermost first, so that writes are in order. */
function loopsOf(shape: readonly number[], from: Strided, to: Strided): Loop[] {
  const loops: Loop[] = [];
  for (let i = shape.length - 1; i >= 0; i--) {
    if (shape[i] === 1) continue;
    let at = loops.length;
    for (; at > 0 && Math.abs(loops[at - 1].to) > Math.abs(to.strides[i]); at--) {
      loops[at] = loops[at - 1];
    }
    loops[at] = { count: shape[i], from: from.strides[i], to: to.strides[i] };
  }
  for (let i = loops.length - 2; i >= 0; i--) {
    const [inner, outer] = [loops[i], loops[i + 1]];
    if (outer.from !== inner.from * inner.count || outer.to !== inner.to * inner.count) continue;
    loops.splice(i, 2, { count: inner.count * outer.count, from: inner.from, to: inner.to });
  }
  return loops;
}

/** Takes out the loop that reads closest together, which keeps a transpose within the cache. */
function takeRows(loops: Loop[]): Loop {
  let nearest = 0;
  for (let i = 1; i < loops.length; i++) {
    if (Math.abs(loops[i].from) < Math.abs(loops[nearest].from)) nearest = i;
  }
  return loops.splice(nearest, 1)[0] ?? ONCE;
}

function walk(loops: Loop[], depth: number, from: number, to: number, copy: PlaneCopier): void {
  if (depth < 0) return copy(from, to);
  const loop = loops[depth];
  for (let i = 0; i < loop.count; i++) {
    walk(loops, depth - 1, from + i * loop.from, to + i * loop.to, copy);
  }
}

/**
 * Copies a block of elements, each `width` entries wide, between two buffers or two lists. Strides
 * may be negative or zero, and bytes need not be aligned.
 */
export function copyStrided(
  shape: readonly number[],
  width: number,
  from: Strided,
  to: Strided,
): void {
  if (width === 0 || shape.includes(0)) return;
  const loops = loopsOf(shape, from, to);
  const isContiguous = loops.length > 0 && loops[0].from === width && loops[0].to === width;
  const run = isContiguous ? width * (loops.shift() ?? ONCE).count : width;
  const columns = loops.shift() ?? ONCE;
  const copy = planeCopier(from.data, to.data, takeRows(loops), columns, run);
  const [fromShifts, toShifts] = [from.shifts ?? UNSHIFTED, to.shifts ?? UNSHIFTED];
  for (let i = 0; i < fromShifts.length; i++) {
    walk(loops, loops.length - 1, from.offset + fromShifts[i], to.offset + toShifts[i], copy);
  }
}
