// An encoding table is the next states, grouped by symbol, and then a rule for each symbol.
import { beginBits, endBits, writeBits } from "./bit_writer.ts";
import { addToEntry, entry, greater, lesser, setEntry } from "./bits.ts";
import { spreadSymbols, STATE_SYMBOLS } from "./fse_decode.ts";
import { DISTRIBUTION } from "./layout.ts";
import { highBit, type Int, load16, load8, store16 } from "./memory.ts";
import { maxLog, symbolCount, tableOf } from "./zstd_alphabets.ts";

const BIT_RULES: Int = 1024;
const STATE_RULES: Int = BIT_RULES + 256;
const GROUP_STARTS: Int = STATE_RULES + 256;

/** Scales counts that sum to `total` into the distribution. Returns the log of its states. */
export function normalize(alphabet: Int, counts: Int, total: Int): Int {
  const symbols = symbolCount(alphabet);
  const log = lesser(maxLog(alphabet), greater(6, highBit(total) - 2));
  let spare = 1 << log;
  for (let symbol = 0; symbol < symbols; symbol++) {
    const count = entry(counts, symbol);
    const share = count === 0 ? 0 : greater(1, (((count << log) + (total >> 1)) / total) | 0);
    setEntry(DISTRIBUTION, symbol, share);
    spare -= share;
  }
  // The largest share feels the rounding least.
  while (spare !== 0) {
    let largest = 0;
    for (let symbol = 1; symbol < symbols; symbol++) {
      if (entry(DISTRIBUTION, symbol) > entry(DISTRIBUTION, largest)) largest = symbol;
    }
    const change = greater(spare, -1 - (entry(DISTRIBUTION, largest) >> 3));
    addToEntry(DISTRIBUTION, largest, change);
    spare -= change;
  }
  return log;
}

/** Describes the distribution at `out`, and returns the address after it. */
export function writeDistribution(out: Int, log: Int): Int {
  beginBits(out);
  writeBits(log - 5, 4);
  for (let symbol = 0, left = 1 << log; left > 0;) {
    const value = entry(DISTRIBUTION, symbol++) + 1;
    const bits = highBit(left + 1);
    const shortValues = (2 << bits) - left - 2;
    if (value < shortValues) writeBits(value, bits);
    else writeBits(value >> bits === 0 ? value : value + shortValues, bits + 1);
    left -= value - 1;
    for (let zeros = 3; value === 1 && zeros === 3; symbol += zeros) {
      zeros = 0;
      while (zeros < 3 && entry(DISTRIBUTION, symbol + zeros) === 0) zeros++;
      writeBits(zeros, 2);
    }
  }
  return endBits();
}

export function buildEncodingTable(alphabet: Int, log: Int): void {
  const table = tableOf(alphabet);
  spreadSymbols(alphabet, log);
  for (let symbol = 0, start = 0; symbol < symbolCount(alphabet); symbol++) {
    if (entry(DISTRIBUTION, symbol) === 0) continue;
    const share = greater(1, entry(DISTRIBUTION, symbol));
    // A state gives up `bits` bits, or one fewer when it is below `share << bits`.
    const bits = log - highBit((share - 1) | 1);
    setEntry(table + BIT_RULES, symbol, (bits << 16) - (share << bits));
    setEntry(table + STATE_RULES, symbol, start - share);
    start += share;
    setEntry(table + GROUP_STARTS, symbol, start);
  }
  for (let state = (1 << log) - 1; state >= 0; state--) {
    const place = addToEntry(table + GROUP_STARTS, load8(STATE_SYMBOLS + state), -1) - 1;
    store16(table + 2 * place, (1 << log) + state);
  }
}

/** The symbol's state that a decoder leaves by reading the most bits. */
export function firstState(alphabet: Int, symbol: Int): Int {
  return load16(tableOf(alphabet) + 2 * entry(tableOf(alphabet) + GROUP_STARTS, symbol));
}

/** Writes what leads from the returned state, which stands for `symbol`, back to `state`. */
export function encodeSymbol(alphabet: Int, state: Int, symbol: Int): Int {
  const table = tableOf(alphabet);
  const bits = (state + entry(table + BIT_RULES, symbol)) >> 16;
  writeBits(state, bits);
  return load16(table + 2 * ((state >> bits) + entry(table + STATE_RULES, symbol)));
}
