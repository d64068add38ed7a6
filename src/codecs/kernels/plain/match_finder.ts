// Finds earlier copies of the input, for LZ4, BloscLZ and zstd alike.
import { entry, greater, lesser, setEntry } from "./bits.ts";
import { commonLength } from "./copy.ts";
import { CHAIN, CHAIN_LENGTH, HASH_TABLE } from "./layout.ts";
import { fill, hashAt, highBit, type Int, load32 } from "./memory.ts";
import { setSequence } from "./sequences.ts";

/** No match starts this near a block's end, so that a hash never reads past it. */
export const END_MARGIN: Int = 8;

let origin: Int = 0;
let maxDistance: Int = 0;
let hashLength: Int = 0;
let hashBits: Int = 0;
let oldestLink: Int = 0;
let foundDistance: Int = 0;

/** Starts on a new input, whose positions are hashed by their first `length` bytes. */
export function beginInput(source: Int, size: Int, reach: Int, length: Int, maxBits: Int): void {
  origin = source;
  maxDistance = reach;
  hashLength = length;
  hashBits = lesser(maxBits, highBit(size | 64));
  fill(HASH_TABLE, 0, 4 << hashBits);
}

export function earliestFor(at: Int): Int {
  return greater(origin, at - maxDistance);
}

// @inline
/** Records a match, grown backwards over the literals since `anchor`. Returns where it ends. */
function takeMatch(index: Int, anchor: Int, at: Int, distance: Int, end: Int): Int {
  const stop = at + 4 + commonLength(at + 4, at + 4 - distance, end);
  const lowest = greater(anchor, origin + distance);
  while (at > lowest && load32(at - 1) === load32(at - 1 - distance)) at--;
  setSequence(index, at - anchor, distance, stop - at);
  return stop;
}

/** One candidate a position, in strides that lengthen while nothing matches. Returns a count. */
export function parseFast(start: Int, end: Int, stride: Int, favorsRepeats: boolean): Int {
  const length = hashLength, bits = hashBits;
  const last = end - END_MARGIN;
  let count = 0;
  let distance = 1;
  for (let at = start, anchor = start; at < last;) {
    const hash = hashAt(at, length, bits);
    const candidate = entry(HASH_TABLE, hash);
    setEntry(HASH_TABLE, hash, at);
    if (favorsRepeats && load32(at + 1) === load32(at + 1 - distance)) at++;
    else if (load32(candidate) === load32(at) && candidate >= earliestFor(at)) {
      distance = at - candidate;
    } else {
      at += stride + ((at - anchor) >> 6);
      continue;
    }
    anchor = at = takeMatch(count++, anchor, at, distance, end);
    if (at < last) setEntry(HASH_TABLE, hashAt(at - 2, length, bits), at - 2);
  }
  return count;
}

/** Links each position of a block to the last one with its hash, for the parsers that search. */
export function linkBlock(start: Int, end: Int): void {
  const length = hashLength, bits = hashBits;
  for (let at = start; at < end - END_MARGIN; at++) {
    const hash = hashAt(at, length, bits);
    setEntry(CHAIN, at & (CHAIN_LENGTH - 1), entry(HASH_TABLE, hash));
    setEntry(HASH_TABLE, hash, at);
  }
  oldestLink = end - CHAIN_LENGTH;
}

/** The position before `at` that has its hash, or 0. */
export function previous(at: Int): Int {
  return at < oldestLink ? 0 : entry(CHAIN, at & (CHAIN_LENGTH - 1));
}

/** Roughly the quarter bytes that the best match saves, or 0. Sets `foundDistance`. */
function search(at: Int, end: Int, depth: Int, repeat: Int): Int {
  let longest = 3;
  let best = 0;
  if (repeat > 0 && load32(at) === load32(at - repeat)) {
    longest = commonLength(at, at - repeat, end);
    best = 4 * longest;
    foundDistance = repeat;
  }
  const earliest = earliestFor(at);
  for (let from = previous(at); from >= earliest && depth-- > 0; from = previous(from)) {
    if (at + longest >= end) break;
    if (load32(from + longest - 3) !== load32(at + longest - 3)) continue;
    const length = commonLength(at, from, end);
    const gain = 4 * length - (repeat > 0 ? highBit(at - from + 3) : 0);
    if (length <= longest || gain <= best) continue;
    longest = length;
    best = gain;
    foundDistance = at - from;
  }
  return best;
}

/** Tries `depth` candidates a position, and puts a match off while the next position's is better. */
export function parseLazy(start: Int, end: Int, depth: Int, favorsRepeats: boolean): Int {
  const last = end - END_MARGIN;
  let count = 0;
  let distance = 1;
  for (let at = greater(start, origin + 1), anchor = start; at < last;) {
    const repeat = favorsRepeats ? distance : 0;
    let gain = search(at, end, depth, repeat);
    if (gain === 0) {
      at += 1 + ((at - anchor) >> 8);
      continue;
    }
    distance = foundDistance;
    for (; at + 1 < last; at++) {
      const next = search(at + 1, end, depth, repeat);
      if (next <= gain + 3) break;
      gain = next;
      distance = foundDistance;
    }
    anchor = at = takeMatch(count++, anchor, at, distance, end);
  }
  return count;
}
