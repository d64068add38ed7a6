// Writes the sequences section of a zstd block.
import { beginBits, endBits, writeBits } from "./bit_writer.ts";
import { addToEntry, entry, setEntry } from "./bits.ts";
import {
  buildEncodingTable,
  encodeSymbol,
  firstState,
  normalize,
  writeDistribution,
} from "./fse_encode.ts";
import { SYMBOL_COUNTS } from "./layout.ts";
import { fill, type Int, load8, store16, store8 } from "./memory.ts";
import { distanceOf, lengthOf, literalsOf, sequenceAt } from "./sequences.ts";
import {
  baseOf,
  DESCRIBED,
  extraBitsOf,
  LITERAL_LENGTH,
  MATCH_LENGTH,
  OFFSET,
  ONE_SYMBOL,
  PREDEFINED,
  symbolOf,
  useOneSymbol,
  usePredefined,
} from "./zstd_alphabets.ts";

/** With fewer sequences than this, a table of their own costs more than it saves. */
const FEW_SEQUENCES: Int = 48;

/** The three recent distances as the decoder has them, and then as this block would leave them. */
const recent: Int[] = [1, 4, 8, 1, 4, 8];
const tableLogs: Int[] = [0, 0, 0];

export function forgetDistances(): void {
  for (let i = 0; i < 3; i++) recent[i] = i === 0 ? 1 : 4 * i;
}

/** For a block that is kept. One that is stored raw leaves the decoder's distances alone. */
export function keepDistances(): void {
  for (let i = 0; i < 3; i++) recent[i] = recent[i + 3];
}

/** How often each symbol occurs, after `chooseSymbols`. */
export function countsOf(alphabet: Int): Int {
  return SYMBOL_COUNTS + (alphabet << 8);
}

// @inline
function setValue(index: Int, alphabet: Int, value: Int): void {
  const symbol = symbolOf(alphabet, value);
  setEntry(sequenceAt(index), alphabet, value);
  store8(sequenceAt(index) + 12 + alphabet, symbol);
  addToEntry(countsOf(alphabet), symbol, 1);
}

function symbolAt(index: Int, alphabet: Int): Int {
  return load8(sequenceAt(index) + 12 + alphabet);
}

/** Turns distances into offsets, and finds and counts the symbols. */
export function chooseSymbols(count: Int): void {
  fill(SYMBOL_COUNTS, 0, 3 << 8);
  let first = recent[0], second = recent[1], third = recent[2];
  for (let i = 0; i < count; i++) {
    const distance = distanceOf(i);
    const lead = literalsOf(i) > 0 ? 1 : 0;
    let offset = 1;
    if (distance !== first || lead === 0) {
      offset = distance === second ? 1 + lead : distance === third ? 2 + lead : distance + 3;
      if (distance !== second) third = second;
      second = first;
      first = distance;
    }
    setValue(i, LITERAL_LENGTH, literalsOf(i));
    setValue(i, OFFSET, offset);
    setValue(i, MATCH_LENGTH, lengthOf(i));
  }
  recent[3] = first;
  recent[4] = second;
  recent[5] = third;
}

function writeTables(count: Int, modesAt: Int): Int {
  let out = modesAt + 1;
  let modes = 0;
  for (let alphabet = 0; alphabet < 3; alphabet++) {
    const symbol = symbolAt(0, alphabet);
    let mode = DESCRIBED;
    if (entry(countsOf(alphabet), symbol) === count) {
      mode = ONE_SYMBOL;
      tableLogs[alphabet] = useOneSymbol(alphabet, symbol);
      store8(out++, symbol);
    } else if (count < FEW_SEQUENCES) {
      mode = PREDEFINED;
      tableLogs[alphabet] = usePredefined(alphabet);
    } else {
      tableLogs[alphabet] = normalize(alphabet, countsOf(alphabet), count);
      out = writeDistribution(out, tableLogs[alphabet]);
    }
    modes |= mode << (6 - 2 * alphabet);
    buildEncodingTable(alphabet, tableLogs[alphabet]);
  }
  store8(modesAt, modes);
  return out;
}

// @inline
function writeExtraBits(index: Int, alphabet: Int): void {
  const symbol = symbolAt(index, alphabet);
  const bits = extraBitsOf(alphabet, symbol);
  if (bits > 0) writeBits(entry(sequenceAt(index), alphabet) - baseOf(alphabet, symbol), bits);
}

/** Returns the address after the section. */
export function writeSequences(count: Int, out: Int): Int {
  chooseSymbols(count);
  if (count >= 0x7f00) {
    store8(out, 255);
    store16(out + 1, count - 0x7f00);
    out += 3;
  } else {
    if (count >= 128) store8(out++, 128 + (count >> 8));
    store8(out++, count);
  }
  if (count === 0) return out;
  beginBits(writeTables(count, out));
  let i = count - 1;
  let literalState = firstState(LITERAL_LENGTH, symbolAt(i, LITERAL_LENGTH));
  let offsetState = firstState(OFFSET, symbolAt(i, OFFSET));
  let matchState = firstState(MATCH_LENGTH, symbolAt(i, MATCH_LENGTH));
  while (true) {
    writeExtraBits(i, LITERAL_LENGTH);
    writeExtraBits(i, MATCH_LENGTH);
    writeExtraBits(i, OFFSET);
    if (--i < 0) break;
    offsetState = encodeSymbol(OFFSET, offsetState, symbolAt(i, OFFSET));
    matchState = encodeSymbol(MATCH_LENGTH, matchState, symbolAt(i, MATCH_LENGTH));
    literalState = encodeSymbol(LITERAL_LENGTH, literalState, symbolAt(i, LITERAL_LENGTH));
  }
  writeBits(matchState, tableLogs[MATCH_LENGTH]);
  writeBits(offsetState, tableLogs[OFFSET]);
  writeBits(literalState, tableLogs[LITERAL_LENGTH]);
  writeBits(1, 1);
  return endBits();
}
