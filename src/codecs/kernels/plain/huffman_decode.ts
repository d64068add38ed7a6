import { backwardStreamBits } from "./bits.ts";
import { MAX_CODE_BITS } from "./huffman_table.ts";
import { HUFFMAN_TABLE, LITERALS } from "./layout.ts";
import {
  type Int,
  load16,
  shiftUp,
  store8,
  topBits,
  trailingZeros,
  WIDE,
  type Word,
  wordBelow,
} from "./memory.ts";

const SYMBOLS_PER_WORD: Int = WIDE ? 5 : 2;

/** The low bit is set, so that trailing zeros count the bits that have been shifted out. */
function refill(base: Int, position: Int): Word {
  return wordBelow(base, position) | 1;
}

function decodeSymbol(word: Word, out: Int): Word {
  const code = load16(HUFFMAN_TABLE + (topBits(word, MAX_CODE_BITS) << 1));
  store8(out, code >> 8);
  return shiftUp(word, code);
}

// @inline
/** Decodes `SYMBOLS_PER_WORD` symbols, and returns the position after them. */
function decodeWord(base: Int, position: Int, out: Int): Int {
  let word = decodeSymbol(decodeSymbol(refill(base, position), out), out + 1);
  if (WIDE) word = decodeSymbol(decodeSymbol(decodeSymbol(word, out + 2), out + 3), out + 4);
  return position - trailingZeros(word);
}

/** Whether the symbols up to `stop` use exactly the bits from `position` down to `first`. */
function finishStream(base: Int, first: Int, position: Int, out: Int, stop: Int): boolean {
  while (out < stop && position > first) {
    position -= trailingZeros(decodeSymbol(refill(base, position), out++));
  }
  return out === stop && position === first;
}

export function decodeOneStream(source: Int, size: Int, count: Int): boolean {
  return finishStream(source, 0, backwardStreamBits(source, size), LITERALS, LITERALS + count);
}

/** The streams advance together, so that the processor overlaps their look-ups. */
export function decodeFourStreams(source: Int, size: Int, count: Int): boolean {
  const base = source + 6;
  const startB = load16(source);
  const startC = startB + load16(source + 2);
  const startD = startC + load16(source + 4);
  const share = (count + 3) >> 2;
  if (startD >= size - 6 || 3 * share > count) return false;
  let a = backwardStreamBits(base, startB);
  let b = backwardStreamBits(base + startB, startC - startB) + 8 * startB;
  let c = backwardStreamBits(base + startC, startD - startC) + 8 * startC;
  let d = backwardStreamBits(base + startD, size - 6 - startD) + 8 * startD;
  let out = LITERALS;
  const lastRound = LITERALS + count - 3 * share - SYMBOLS_PER_WORD;
  while (out <= lastRound && (a | b | c | d) >= 0) {
    a = decodeWord(base, a, out);
    b = decodeWord(base, b, out + share);
    c = decodeWord(base, c, out + 2 * share);
    d = decodeWord(base, d, out + 3 * share);
    out += SYMBOLS_PER_WORD;
  }
  return finishStream(base, 0, a, out, LITERALS + share) &&
    finishStream(base, 8 * startB, b, out + share, LITERALS + 2 * share) &&
    finishStream(base, 8 * startC, c, out + 2 * share, LITERALS + 3 * share) &&
    finishStream(base, 8 * startD, d, out + 3 * share, LITERALS + count);
}
