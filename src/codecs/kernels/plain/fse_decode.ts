// Finite State Entropy tables (RFC 8878, 4.1). A state is 8 bytes: the next state's base (16 bits),
// the bits to add to it (8), the value's extra bits (8), and the value's base (32).
import { addToEntry, bitsAt, entry, lowBits, setEntry } from "./bits.ts";
import { DISTRIBUTION, SYMBOL_SCRATCH } from "./layout.ts";
import { fill, highBit, type Int, load8, store32, store8 } from "./memory.ts";
import { MALFORMED } from "./status.ts";
import { baseOf, extraBitsOf, maxLog, symbolCount, tableOf } from "./zstd_alphabets.ts";

/** The symbol of each state, after `spreadSymbols`. */
export const STATE_SYMBOLS: Int = SYMBOL_SCRATCH;
const NEXT_RANKS: Int = STATE_SYMBOLS + 512;
const EXTRA_BITS: Int = NEXT_RANKS + 256;
const BASES: Int = EXTRA_BITS + 256;

/** The log of the number of states in the distribution that is described at `source`. */
export function describedLog(source: Int): Int {
  return (load8(source) & 15) + 5;
}

/** Reads the distribution, and returns the size of its description. */
export function readDistribution(alphabet: Int, source: Int): Int {
  const symbols = symbolCount(alphabet);
  if (describedLog(source) > maxLog(alphabet)) return MALFORMED;
  fill(DISTRIBUTION, 0, 4 * symbols);
  let position = 4;
  for (let symbol = 0, left = 1 << describedLog(source); left > 0;) {
    if (symbol >= symbols) return MALFORMED;
    // The smallest values take one bit less than the others.
    const bits = highBit(left + 1);
    const shortValues = (2 << bits) - left - 2;
    let value = bitsAt(source, position, bits + 1);
    position += bits;
    if (lowBits(value, bits) < shortValues) value = lowBits(value, bits);
    else {
      if (value >> bits !== 0) value -= shortValues;
      position++;
    }
    setEntry(DISTRIBUTION, symbol++, value - 1);
    left -= value === 0 ? 1 : value - 1;
    for (let zeros = 3; value === 1 && zeros === 3 && symbol < symbols; position += 2) {
      zeros = bitsAt(source, position, 2);
      symbol += zeros;
    }
  }
  return (position + 7) >> 3;
}

/** Deals the states out to the symbols, as encoder and decoder both must. */
export function spreadSymbols(alphabet: Int, log: Int): void {
  const size = 1 << log;
  const symbols = symbolCount(alphabet);
  let free = size;
  for (let symbol = 0; symbol < symbols; symbol++) {
    if (entry(DISTRIBUTION, symbol) < 0) store8(STATE_SYMBOLS + --free, symbol);
  }
  for (let symbol = 0, state = 0; symbol < symbols; symbol++) {
    for (let share = entry(DISTRIBUTION, symbol); share > 0; share--) {
      store8(STATE_SYMBOLS + state, symbol);
      do state = (state + (size >> 1) + (size >> 3) + 3) & (size - 1); while (state >= free);
    }
  }
}

export function buildDecodingTable(alphabet: Int, log: Int): void {
  spreadSymbols(alphabet, log);
  for (let symbol = 0; symbol < symbolCount(alphabet); symbol++) {
    const share = entry(DISTRIBUTION, symbol);
    if (share === 0) continue;
    setEntry(NEXT_RANKS, symbol, share < 0 ? 1 : share);
    setEntry(EXTRA_BITS, symbol, extraBitsOf(alphabet, symbol) << 24);
    setEntry(BASES, symbol, baseOf(alphabet, symbol));
  }
  for (let state = 0, at = tableOf(alphabet); state < 1 << log; state++, at += 8) {
    const symbol = load8(STATE_SYMBOLS + state);
    const rank = addToEntry(NEXT_RANKS, symbol, 1);
    const bits = log - highBit(rank);
    store32(at, ((rank << bits) - (1 << log)) | (bits << 16) | entry(EXTRA_BITS, symbol));
    store32(at + 4, entry(BASES, symbol));
  }
}
