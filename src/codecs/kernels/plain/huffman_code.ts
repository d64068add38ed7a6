// Makes and describes a prefix code for the bytes that are counted in HISTOGRAM.
import { beginBits, endBits, writeBits } from "./bit_writer.ts";
import { addToEntry, entry, greater, setEntry } from "./bits.ts";
import {
  buildEncodingTable,
  encodeSymbol,
  firstState,
  normalize,
  writeDistribution,
} from "./fse_encode.ts";
import { CODE_STARTS, findCodeStarts, MAX_CODE_BITS, WEIGHTS } from "./huffman_table.ts";
import { HISTOGRAM, HUFFMAN_TABLE, SYMBOL_SCRATCH } from "./layout.ts";
import { fill, type Int, load8, store8 } from "./memory.ts";
import { WEIGHT } from "./zstd_alphabets.ts";

/** A count above a symbol, rarest first. */
const SORTED: Int = SYMBOL_SCRATCH + 2048;
/** The leaves and then the inner nodes: a node's count, then its parent, and last its depth. */
const NODES: Int = SORTED + 1024;
const WEIGHT_COUNTS: Int = NODES + 2048;

function sortSymbols(): Int {
  let count = 0;
  for (let symbol = 0; symbol < 256; symbol++) {
    const times = entry(HISTOGRAM, symbol);
    if (times > 0) setEntry(SORTED, count++, (times << 8) | symbol);
  }
  for (let gap = 40; gap > 0; gap = (gap / 3) | 0) {
    for (let i = gap; i < count; i++) {
      const key = entry(SORTED, i);
      let j = i;
      for (; j >= gap && entry(SORTED, j - gap) > key; j -= gap) {
        setEntry(SORTED, j, entry(SORTED, j - gap));
      }
      setEntry(SORTED, j, key);
    }
  }
  return count;
}

/** Huffman's tree, with no count taken as under `floor`. Returns its depth. */
function buildTree(leaves: Int, floor: Int): Int {
  const root = 2 * leaves - 2;
  for (let i = 0; i < leaves; i++) setEntry(NODES, i, greater(floor, entry(SORTED, i) >> 8));
  for (let node = leaves, leaf = 0, inner = leaves; node <= root; node++) {
    let sum = 0;
    for (let side = 0; side < 2; side++) {
      const isLeaf = leaf < leaves && (inner === node || entry(NODES, leaf) <= entry(NODES, inner));
      const child = isLeaf ? leaf++ : inner++;
      sum += entry(NODES, child);
      setEntry(NODES, child, node);
    }
    setEntry(NODES, node, sum);
  }
  setEntry(NODES, root, 0);
  for (let i = root - 1; i >= 0; i--) setEntry(NODES, i, entry(NODES, entry(NODES, i)) + 1);
  return entry(NODES, 0);
}

/**
 * Puts each byte's code, above a length byte, in HUFFMAN_TABLE. Two bytes at least must occur among
 * the `total`. Returns the bits that they all take.
 */
export function buildCode(total: Int): Int {
  const leaves = sortSymbols();
  // Raising the rarest counts flattens a tree that is too deep.
  let floor = greater(1, total >> (MAX_CODE_BITS + 1));
  let depth = buildTree(leaves, floor);
  while (depth > MAX_CODE_BITS) depth = buildTree(leaves, floor += (floor + 1) >> 1);
  fill(WEIGHTS, 0, 256);
  for (let i = 0; i < leaves; i++) {
    store8(WEIGHTS + (entry(SORTED, i) & 255), depth + 1 - entry(NODES, i));
  }
  findCodeStarts(256);
  let bits = 0;
  for (let symbol = 0; symbol < 256; symbol++) {
    const spare = load8(WEIGHTS + symbol) - 1;
    if (spare < 0) continue;
    const code = addToEntry(CODE_STARTS, spare + 1, 1 << spare) >> spare;
    setEntry(HUFFMAN_TABLE, symbol, (code << 8) | (depth - spare));
    bits += entry(HISTOGRAM, symbol) * (depth - spare);
  }
  return bits;
}

/** Describes the code at `out`. Returns the address after it, or 0 if it takes too many bytes. */
export function writeCode(out: Int): Int {
  // The last weight is implied.
  let count = 255;
  while (load8(WEIGHTS + count) === 0) count--;
  if (count <= 32) {
    store8(out++, 127 + count);
    for (let i = 0; i < count; i += 2) {
      store8(out++, (load8(WEIGHTS + i) << 4) | load8(WEIGHTS + i + 1));
    }
    return out;
  }
  // Two weights always count, for one that had every state would take no bits and never end.
  for (let weight = 0; weight <= MAX_CODE_BITS; weight++) {
    setEntry(WEIGHT_COUNTS, weight, weight < 2 ? 1 : 0);
  }
  for (let i = 0; i < count; i++) addToEntry(WEIGHT_COUNTS, load8(WEIGHTS + i), 1);
  const log = normalize(WEIGHT, WEIGHT_COUNTS, count + 2);
  buildEncodingTable(WEIGHT, log);
  beginBits(writeDistribution(out + 1, log));
  let later = firstState(WEIGHT, load8(WEIGHTS + count - 1));
  let earlier = firstState(WEIGHT, load8(WEIGHTS + count - 2));
  for (let i = count - 3; i >= 0; i--) {
    const state = encodeSymbol(WEIGHT, later, load8(WEIGHTS + i));
    later = earlier;
    earlier = state;
  }
  writeBits(later, log);
  writeBits(earlier, log);
  writeBits(1, 1);
  const size = endBits() - out - 1;
  store8(out, size);
  return size < 128 ? endBits() : 0;
}
