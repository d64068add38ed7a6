// zstd's prefix code for literals (RFC 8878, 4.2.1). A table entry is a length byte and a symbol.
import { addToEntry, backwardStreamBits, bitsAt, entry, setEntry } from "./bits.ts";
import { buildDecodingTable, describedLog, readDistribution } from "./fse_decode.ts";
import { CODE_LENGTHS, HUFFMAN_TABLE, SYMBOL_SCRATCH } from "./layout.ts";
import { fill, highBit, type Int, load16, load8, store16, store32, store8 } from "./memory.ts";
import { MALFORMED } from "./status.ts";
import { tableOf, WEIGHT } from "./zstd_alphabets.ts";

export const MAX_CODE_BITS: Int = 11;
/** A byte for each symbol: 0 if it is absent, and one more for each bit that its code is shorter. */
export const WEIGHTS: Int = CODE_LENGTHS;
export const CODE_STARTS: Int = SYMBOL_SCRATCH;

/** Two states take turns until the bits run out. Returns how many weights there are. */
function decodeWeights(source: Int, size: Int): Int {
  const described = readDistribution(WEIGHT, source);
  if (described < 0) return MALFORMED;
  const log = describedLog(source);
  buildDecodingTable(WEIGHT, log);
  const stream = source + described;
  let position = backwardStreamBits(stream, size - described) - 2 * log;
  if (position < 0) return MALFORMED;
  let state = bitsAt(stream, position + log, log);
  let other = bitsAt(stream, position, log);
  for (let count = 0; count < 255;) {
    const at = tableOf(WEIGHT) + 8 * state;
    store8(WEIGHTS + count++, load8(at + 4));
    if (position < 0) return count;
    position -= load8(at + 2);
    state = other;
    other = load16(at) + bitsAt(stream, position, load8(at + 2));
  }
  return MALFORMED;
}

/** Finds where each weight's codes start among the `1 << log` values. The lightest come first. */
export function findCodeStarts(count: Int): void {
  fill(CODE_STARTS, 0, 64);
  for (let symbol = 0; symbol < count; symbol++) {
    addToEntry(CODE_STARTS, load8(WEIGHTS + symbol), 1);
  }
  for (let weight = 1, start = 0; weight <= MAX_CODE_BITS; weight++) {
    const values = entry(CODE_STARTS, weight) << (weight - 1);
    setEntry(CODE_STARTS, weight, start);
    start += values;
  }
}

function fillTable(count: Int, log: Int): void {
  findCodeStarts(count);
  const scale = MAX_CODE_BITS - log + 1;
  for (let symbol = 0; symbol < count; symbol++) {
    const weight = load8(WEIGHTS + symbol);
    if (weight === 0) continue;
    const start = HUFFMAN_TABLE + (addToEntry(CODE_STARTS, weight, 1 << (weight - 1)) << scale);
    const size = 1 << (weight - 1 + scale);
    const code = (symbol << 8) | (log + 1 - weight);
    if (size === 2) store16(start, code);
    else for (let i = 0; i < size; i += 4) store32(start + i, code | (code << 16));
  }
}

/** Builds the table that is described at `source`, and returns the size of the description. */
export function readHuffmanTable(source: Int, available: Int): Int {
  const header = load8(source);
  let count = header - 127;
  const size = header < 128 ? header : (count + 1) >> 1;
  if (size >= available) return MALFORMED;
  if (header < 128) count = decodeWeights(source + 1, size);
  else for (let i = 0; i < count; i++) store8(WEIGHTS + i, bitsAt(source + 1, 4 * (i ^ 1), 4));
  let total = 0;
  for (let i = 0; i < count; i++) total += (1 << load8(WEIGHTS + i)) >> 1;
  if (total === 0) return MALFORMED;
  // The last weight is the one that completes a power of two.
  const log = highBit(total) + 1;
  const rest = (1 << log) - total;
  if (log > MAX_CODE_BITS || (rest & (rest - 1)) !== 0) return MALFORMED;
  store8(WEIGHTS + count, highBit(rest) + 1);
  fillTable(count + 1, log);
  return size + 1;
}
