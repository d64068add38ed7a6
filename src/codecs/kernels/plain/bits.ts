import { highBit, type Int, load32, load8, low32, store32, wordFrom } from "./memory.ts";

export function lesser(a: Int, b: Int): Int {
  return a < b ? a : b;
}

export function greater(a: Int, b: Int): Int {
  return a > b ? a : b;
}

/** Entry `index` of a table of 32-bit integers. */
export function entry(table: Int, index: Int): Int {
  return load32(table + (index << 2));
}

export function setEntry(table: Int, index: Int, value: Int): void {
  store32(table + (index << 2), value);
}

/** Adds to an entry, and returns what it was before. */
export function addToEntry(table: Int, index: Int, amount: Int): Int {
  const before = entry(table, index);
  setEntry(table, index, before + amount);
  return before;
}

export function lowBits(value: Int, count: Int): Int {
  return value & ~(-1 << count);
}

/** Up to 31 bits, from bit `position` of `base` upwards. */
export function bitsAt(base: Int, position: Int, count: Int): Int {
  return lowBits(low32(wordFrom(base, position)), count);
}

/** The bits in a stream that is read backwards from its end mark; negative if it has no mark. */
export function backwardStreamBits(start: Int, size: Int): Int {
  if (size <= 0 || load8(start + size - 1) === 0) return -1;
  return (size - 1) * 8 + highBit(load8(start + size - 1));
}
