// What a parser makes of a block: runs of literals, each followed by a match.
import { SEQUENCES } from "./layout.ts";
import { type Int, load32, store32 } from "./memory.ts";

/** A sequence is three values in the order of zstd's alphabets, and 4 bytes for their symbols. */
export function sequenceAt(index: Int): Int {
  return SEQUENCES + (index << 4);
}

export function setSequence(index: Int, literals: Int, distance: Int, length: Int): void {
  store32(sequenceAt(index), literals);
  store32(sequenceAt(index) + 4, distance);
  store32(sequenceAt(index) + 8, length);
}

export function literalsOf(index: Int): Int {
  return load32(sequenceAt(index));
}

export function distanceOf(index: Int): Int {
  return load32(sequenceAt(index) + 4);
}

export function lengthOf(index: Int): Int {
  return load32(sequenceAt(index) + 8);
}
