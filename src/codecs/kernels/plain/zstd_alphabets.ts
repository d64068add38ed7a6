// The three alphabets in which zstd codes a sequence (RFC 8878, 3.1.1.3.2), and that of weights.
import { setEntry } from "./bits.ts";
import { DISTRIBUTION, FSE_TABLE_SIZE, FSE_TABLES } from "./layout.ts";
import { highBit, type Int } from "./memory.ts";

export const LITERAL_LENGTH: Int = 0;
export const OFFSET: Int = 1;
export const MATCH_LENGTH: Int = 2;
export const WEIGHT: Int = 3;

// How a block gives the table of an alphabet.
export const PREDEFINED: Int = 0;
export const ONE_SYMBOL: Int = 1;
export const DESCRIBED: Int = 2;

const ALPHABET_SIZES: Int[] = [36, 31, 53, 12];
const MAX_LOGS: Int[] = [9, 8, 9, 6];

// The lengths that have extra bits: from symbols 16 and 32 on.
// deno-fmt-ignore
const LITERAL_BASES: Int[] = [
  16, 18, 20, 22, 24, 28, 32, 40, 48, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768,
  65536, 131072,
];
// deno-fmt-ignore
const MATCH_BASES: Int[] = [
  35, 37, 39, 41, 43, 47, 51, 59, 67, 83, 99, 131, 259, 515, 1027, 2051, 4099, 8195, 16387, 32771,
  65539, 131075,
];

// deno-fmt-ignore
const PREDEFINED_LITERAL_LENGTHS: Int[] = [
  4, 3, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 3, 2, 1, 1, 1, 1, 1,
];

export function tableOf(alphabet: Int): Int {
  return FSE_TABLES + alphabet * FSE_TABLE_SIZE;
}

export function symbolCount(alphabet: Int): Int {
  return ALPHABET_SIZES[alphabet];
}

export function maxLog(alphabet: Int): Int {
  return MAX_LOGS[alphabet];
}

// @inline
/** The least value that a symbol stands for. */
export function baseOf(alphabet: Int, symbol: Int): Int {
  if (alphabet === OFFSET) return 1 << symbol;
  if (alphabet === MATCH_LENGTH) return symbol < 32 ? symbol + 3 : MATCH_BASES[symbol - 32];
  return symbol < 16 ? symbol : LITERAL_BASES[symbol - 16];
}

// @inline
export function extraBitsOf(alphabet: Int, symbol: Int): Int {
  if (alphabet === OFFSET) return symbol;
  return highBit(baseOf(alphabet, symbol + 1) - baseOf(alphabet, symbol));
}

// @inline
export function symbolOf(alphabet: Int, value: Int): Int {
  if (alphabet === OFFSET) return highBit(value);
  let symbol = 16;
  if (alphabet === MATCH_LENGTH) {
    if (value < 35) return value - 3;
    if (value >= 131) return highBit(value - 3) + 36;
    symbol = 32;
  } else if (value < 16) return value;
  else if (value >= 64) return highBit(value) + 19;
  while (baseOf(alphabet, symbol + 1) <= value) symbol++;
  return symbol;
}

/** A share of -1 is one state, for a symbol that is rarer than that. */
function predefinedShare(alphabet: Int, symbol: Int): Int {
  if (alphabet === LITERAL_LENGTH) return symbol < 32 ? PREDEFINED_LITERAL_LENGTHS[symbol] : -1;
  if (alphabet === OFFSET) {
    if (symbol >= 24) return symbol < 29 ? -1 : 0;
    return symbol >= 6 && symbol <= 8 ? 2 : 1;
  }
  if (symbol >= 46) return -1;
  if (symbol === 1 || symbol === 2) return 5 - symbol;
  return symbol >= 3 && symbol <= 8 ? 2 : 1;
}

/** Sets the distribution, and returns the log of its number of states. */
export function usePredefined(alphabet: Int): Int {
  for (let symbol = 0; symbol < symbolCount(alphabet); symbol++) {
    setEntry(DISTRIBUTION, symbol, predefinedShare(alphabet, symbol));
  }
  return alphabet === OFFSET ? 5 : 6;
}

export function useOneSymbol(alphabet: Int, only: Int): Int {
  for (let symbol = 0; symbol < symbolCount(alphabet); symbol++) {
    setEntry(DISTRIBUTION, symbol, symbol === only ? 1 : 0);
  }
  return 0;
}
