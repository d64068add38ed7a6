// The cheapest path through a block, for zstd's high levels. Prices are in 256ths of a bit.
import { entry, greater, lesser, setEntry } from "./bits.ts";
import { commonLength } from "./copy.ts";
import { HISTOGRAM, PATH, PRICES } from "./layout.ts";
import { earliestFor, END_MARGIN, previous } from "./match_finder.ts";
import { highBit, type Int, load32, load8, store32 } from "./memory.ts";
import { setSequence } from "./sequences.ts";
import {
  extraBitsOf,
  LITERAL_LENGTH,
  MATCH_LENGTH,
  OFFSET,
  symbolCount,
  symbolOf,
} from "./zstd_alphabets.ts";
import { countLiterals, gatherLiterals } from "./zstd_literals.ts";
import { chooseSymbols, countsOf } from "./zstd_sequences.ts";

/** A match this long is taken without looking at what starts inside it. */
const LONG_MATCH: Int = 96;
const LITERAL_PRICES: Int = PRICES + 1024;

// A step is the cheapest way to reach a position: its price, the length of the match that ends
// there (0 for a literal), the last distance, and the literals since the last match.
const LENGTH: Int = 4;
const DISTANCE: Int = 8;
const RUN: Int = 12;

function stepAt(position: Int): Int {
  return PATH + (position << 4);
}

function logOf(value: Int): Int {
  return (highBit(value) << 8) + ((value << 8) >> highBit(value));
}

function priceOfShare(count: Int, total: Int): Int {
  return logOf(total + 16) - logOf(count + 1);
}

/** Prices from a parse into `count` sequences. With none, every symbol gets a hopeful guess. */
function setPrices(start: Int, end: Int, count: Int): void {
  const literals = gatherLiterals(start, end, count);
  countLiterals(literals);
  for (let byte = 0; byte < 256; byte++) {
    setEntry(LITERAL_PRICES, byte, greater(256, priceOfShare(entry(HISTOGRAM, byte), literals)));
  }
  chooseSymbols(count);
  for (let alphabet = 0; alphabet < 3; alphabet++) {
    for (let symbol = 0; symbol < symbolCount(alphabet); symbol++) {
      const price = count === 0 ? 640 : priceOfShare(entry(countsOf(alphabet), symbol), count);
      setEntry(PRICES, (alphabet << 6) + symbol, price + (extraBitsOf(alphabet, symbol) << 8));
    }
  }
}

function priceOf(alphabet: Int, value: Int): Int {
  return entry(PRICES, (alphabet << 6) + symbolOf(alphabet, value));
}

function offer(step: Int, price: Int, length: Int, distance: Int, run: Int): void {
  if (price >= load32(step)) return;
  store32(step, price);
  store32(step + LENGTH, length);
  store32(step + DISTANCE, distance);
  store32(step + RUN, run);
}

function offerMatch(step: Int, shortest: Int, longest: Int, distance: Int, offset: Int): void {
  const price = load32(step) + priceOf(OFFSET, offset) + priceOf(LITERAL_LENGTH, 0);
  for (let length = longest >= LONG_MATCH ? longest : shortest; length <= longest; length++) {
    offer(step + (length << 4), price + priceOf(MATCH_LENGTH, length), length, distance, 0);
  }
}

/** Offers each match at `at` that is longer than the nearer ones. Returns the longest. */
function offerMatches(step: Int, at: Int, end: Int, depth: Int): Int {
  let longest = 2;
  const earliest = earliestFor(at);
  const repeat = load32(step + DISTANCE);
  if (load32(step + RUN) > 0) {
    longest = greater(2, commonLength(at, at - repeat, end));
    offerMatch(step, 3, longest, repeat, 1);
  }
  for (let from = previous(at); from >= earliest && depth-- > 0; from = previous(from)) {
    if (longest >= LONG_MATCH) break;
    if (load8(from + longest) !== load8(at + longest)) continue;
    const length = commonLength(at, from, end);
    offerMatch(step, longest + 1, length, at - from, at - from + 3);
    longest = greater(longest, length);
  }
  return longest;
}

function findPath(start: Int, end: Int, depth: Int): void {
  for (let i = 0; i <= end - start; i++) store32(stepAt(i), 0x7fffffff);
  offer(PATH, 0, 0, 1, 0);
  for (let at = start; at < end;) {
    const step = stepAt(at - start);
    const run = lesser(load32(step + RUN), 65535);
    const price = load32(step) + entry(LITERAL_PRICES, load8(at)) +
      priceOf(LITERAL_LENGTH, run + 1) - priceOf(LITERAL_LENGTH, run);
    offer(step + 16, price, 0, load32(step + DISTANCE), run + 1);
    const longest = at < end - END_MARGIN ? offerMatches(step, at, end, depth) : 0;
    at += longest >= LONG_MATCH ? longest : 1;
  }
}

/** Where the literals that end at `position` start. */
function skipLiterals(position: Int): Int {
  while (position > 0 && load32(stepAt(position) + LENGTH) === 0) position--;
  return position;
}

/** Walks the path back twice: to count its sequences, and to record them. */
function recordPath(size: Int): Int {
  let count = 0;
  for (let at = skipLiterals(size); at > 0; count++) {
    at = skipLiterals(at - load32(stepAt(at) + LENGTH));
  }
  for (let i = count - 1, at = skipLiterals(size); i >= 0; i--) {
    const length = load32(stepAt(at) + LENGTH);
    const before = skipLiterals(at - length);
    setSequence(i, at - length - before, load32(stepAt(at) + DISTANCE), length);
    at = before;
  }
  return count;
}

/** Parses a linked block twice, the second time at the prices that the first implies. */
export function parseOptimal(start: Int, end: Int, depth: Int): Int {
  let count = 0;
  for (let pass = 0; pass < 2; pass++) {
    setPrices(start, end, count);
    findPath(start, end, depth);
    count = recordPath(end - start);
  }
  return count;
}
