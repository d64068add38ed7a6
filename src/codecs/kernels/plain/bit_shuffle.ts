// A bit shuffle is a byte shuffle, after which each plane is dealt into eight rows whose columns
// are transposed as 8 by 8 bit matrices. `count` is a multiple of 8.
import { lesser } from "./bits.ts";
import type { Int } from "./memory.ts";
import { exchangeBits, shuffle, unshuffle } from "./shuffle.ts";

/** Columns at a time, so that the three rounds stay in the first-level cache. */
const STRIP: Int = 1024;

function transposeBits(rows: Int, rowSize: Int): void {
  for (let column = 0; column < rowSize; column += STRIP) {
    const size = lesser(STRIP, rowSize - column);
    for (let by = 4, mask = 0x0f; by > 0; mask ^= (mask << by) & 255) {
      for (let row = 0; row < 8; row++) {
        const at = rows + row * rowSize + column;
        if ((row & by) === 0) exchangeBits(at, at + by * rowSize, size, by, mask);
      }
      by >>= 1;
    }
  }
}

export function bitShuffle(source: Int, target: Int, count: Int, width: Int, scratch: Int): void {
  shuffle(source, scratch, count, width);
  for (let plane = 0; plane < count * width; plane += count) {
    shuffle(scratch + plane, target + plane, count >> 3, 8);
    transposeBits(target + plane, count >> 3);
  }
}

/** Overwrites `source`. */
export function bitUnshuffle(source: Int, target: Int, count: Int, width: Int, scratch: Int): void {
  for (let plane = 0; plane < count * width; plane += count) {
    transposeBits(source + plane, count >> 3);
    unshuffle(source + plane, scratch + plane, count >> 3, 8);
  }
  unshuffle(scratch, target, count, width);
}
