// Shuffling puts byte `b` of element `i` at `b * count + i`.
import { type Int, load8, store8 } from "./memory.ts";

export function shuffleFrom(first: Int, source: Int, target: Int, count: Int, width: Int): void {
  for (let byte = 0; byte < width; byte++) {
    const plane = target + byte * count;
    for (let i = first; i < count; i++) store8(plane + i, load8(source + i * width + byte));
  }
}

export function unshuffleFrom(first: Int, source: Int, target: Int, count: Int, width: Int): void {
  for (let byte = 0; byte < width; byte++) {
    const plane = source + byte * count;
    for (let i = first; i < count; i++) store8(target + i * width + byte, load8(plane + i));
  }
}

export function shuffle(source: Int, target: Int, count: Int, width: Int): void {
  shuffleFrom(0, source, target, count, width);
}

export function unshuffle(source: Int, target: Int, count: Int, width: Int): void {
  unshuffleFrom(0, source, target, count, width);
}

export function exchangeBitsFrom(first: Int, a: Int, b: Int, size: Int, by: Int, mask: Int): void {
  for (let i = first; i < size; i++) {
    const change = ((load8(a + i) >> by) ^ load8(b + i)) & mask;
    store8(a + i, load8(a + i) ^ (change << by));
    store8(b + i, load8(b + i) ^ change);
  }
}

/** In each byte, trades the bits `mask << by` of row `a` for the bits `mask` of row `b`. */
export function exchangeBits(a: Int, b: Int, size: Int, by: Int, mask: Int): void {
  exchangeBitsFrom(0, a, b, size, by, mask);
}
