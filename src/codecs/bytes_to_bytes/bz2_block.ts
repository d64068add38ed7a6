// The entropy coding of a bzip2 block: prefix codes over move-to-front ranks and runs of rank 0.
import { ByteReader } from "./byte_reader.ts";
import { corrupt } from "./corrupt.ts";

const MAX_CODE_BITS = 20;
const GROUP_SIZE = 50;

/** Most significant bit first. It takes no byte before it needs one. */
export class BitReader extends ByteReader {
  #pending = 0;
  #count = 0;

  /** Up to 24 bits. */
  bits(count: number): number {
    for (; this.#count < count; this.#count += 8) {
      this.#pending = (this.#pending << 8) | this.byte();
    }
    this.#count -= count;
    return (this.#pending >>> this.#count) & ((1 << count) - 1);
  }
}

interface PrefixCode {
  readonly shortest: number;
  /** How many codes have each length. */
  readonly counts: Int32Array;
  readonly symbols: readonly number[];
}

function malformed(): Error {
  return corrupt("a bzip2 block is malformed, or larger than it may be");
}

function moveToFront(list: Uint8Array, rank: number): number {
  const item = list[rank];
  for (; rank > 0; rank--) list[rank] = list[rank - 1];
  return list[0] = item;
}

function readUsedBytes(reader: BitReader): Uint8Array {
  const used: number[] = [];
  const rows = reader.bits(16);
  for (let byte = 0; byte < 256; byte++) {
    if (rows & (0x8000 >> (byte >> 4)) && reader.bits(1)) used.push(byte);
  }
  return Uint8Array.from(used);
}

/** Which code each group of symbols uses. */
function readSelectors(reader: BitReader, codeCount: number): Uint8Array {
  const recent = Uint8Array.of(0, 1, 2, 3, 4, 5);
  return new Uint8Array(reader.bits(15)).map(() => {
    let rank = 0;
    while (reader.bits(1)) if (++rank >= codeCount) throw malformed();
    return moveToFront(recent, rank);
  });
}

function readCode(reader: BitReader, symbolCount: number): PrefixCode {
  const counts = new Int32Array(MAX_CODE_BITS + 1);
  let length = reader.bits(5);
  const lengths = Array.from({ length: symbolCount }, () => {
    while (reader.bits(1)) length += reader.bits(1) ? -1 : 1;
    if (length < 1 || length > MAX_CODE_BITS) throw malformed();
    counts[length]++;
    return length;
  });
  const symbols = [...lengths.keys()].sort((a, b) => lengths[a] - lengths[b]);
  return { shortest: lengths[symbols[0]], counts, symbols };
}

function readSymbol(reader: BitReader, { shortest, counts, symbols }: PrefixCode): number {
  let rank = reader.bits(shortest);
  for (let length = shortest, first = 0; length <= MAX_CODE_BITS; length++) {
    if (rank < counts[length]) return symbols[first + rank];
    first += counts[length];
    rank = 2 * (rank - counts[length]) + reader.bits(1);
  }
  throw malformed();
}

/** Reads the last column of the block's sorted rotations, and returns its length. */
export function readBlock(reader: BitReader, column: Uint8Array): number {
  const recent = readUsedBytes(reader);
  const codeCount = reader.bits(3);
  if (recent.length === 0 || codeCount < 2 || codeCount > 6) throw malformed();
  const selectors = readSelectors(reader, codeCount);
  const codes = Array.from({ length: codeCount }, () => readCode(reader, recent.length + 2));
  let size = 0;
  // Symbols 0 and 1 are the digits, least significant first, of a run of the byte at the front.
  let digitWeight = 1;
  for (const selector of selectors) {
    for (let i = 0; i < GROUP_SIZE; i++) {
      const symbol = readSymbol(reader, codes[selector]);
      if (symbol > recent.length) return size;
      const run = symbol < 2 ? (symbol + 1) * digitWeight : 1;
      if (size + run > column.length) throw malformed();
      digitWeight = symbol < 2 ? 2 * digitWeight : 1;
      const byte = symbol < 2 ? recent[0] : moveToFront(recent, symbol - 1);
      for (const end = size + run; size < end;) column[size++] = byte;
    }
  }
  throw malformed();
}
