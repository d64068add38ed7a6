// The 16 bytes that start a Blosc 1 chunk.
import { UnsupportedError } from "../../../errors.ts";
import { ByteReader } from "../byte_reader.ts";
import { corrupt, truncated } from "../corrupt.ts";

export const HEADER_SIZE = 16;
export const [BYTE_SHUFFLE, STORED, BIT_SHUFFLE, RESERVED, UNSPLIT] = [1, 2, 4, 8, 16];
const VERSION = 2;
/** No compressor does better than zstd, which spends 4 bytes on a run of 128 KiB. */
const MAX_RATIO = 32768;

export interface BloscHeader {
  /** The flags above, under three bits that name the compressor's format. */
  readonly flags: number;
  readonly typeSize: number;
  readonly size: number;
  readonly blockSize: number;
}

/** Whether `count` offsets follow, each of which points into the data behind them. */
function hasBlockStarts(reader: ByteReader, count: number): boolean {
  const data = reader.offset + 4 * count;
  while (reader.offset < data) {
    const start = reader.littleEndian(4);
    if (start < data || start >= reader.bytes.length) return false;
  }
  return true;
}

export function readHeader(encoded: Uint8Array): BloscHeader {
  const reader = new ByteReader(encoded);
  const version = reader.littleEndian(2) & 255;
  const flags = reader.byte();
  const typeSize = reader.byte();
  const size = reader.littleEndian(4);
  const blockSize = reader.littleEndian(4);
  const storedSize = reader.littleEndian(4);
  if (version > VERSION && version <= 5) {
    throw new UnsupportedError(`the chunk is in Blosc2's format (version ${version})`);
  }
  if (version < 1 || version > VERSION || flags & RESERVED) {
    throw corrupt("the data has no Blosc header");
  }
  if (storedSize > encoded.length) throw truncated();
  const isSound = flags & STORED ? storedSize === HEADER_SIZE + size : size === 0 ||
    (typeSize > 0 && size <= MAX_RATIO * storedSize &&
      hasBlockStarts(reader, Math.ceil(size / blockSize)));
  if (!isSound) throw corrupt("the Blosc header's sizes do not agree");
  return { flags, typeSize, size, blockSize: Math.min(blockSize, size) };
}

export function writeHeader(view: DataView, header: BloscHeader, storedSize: number): void {
  view.setUint32(0, VERSION | (1 << 8) | (header.flags << 16) | (header.typeSize << 24), true);
  view.setUint32(4, header.size, true);
  view.setUint32(8, header.blockSize, true);
  view.setUint32(12, storedSize, true);
}

export function isSplittable(typeSize: number, blockSize: number): boolean {
  return typeSize <= 16 && blockSize >= 128 * typeSize;
}

/** A full block may be split into one compressed stream for each byte of its elements. */
export function streamCount({ flags, typeSize, blockSize }: BloscHeader, size: number): number {
  return !(flags & UNSPLIT) && size === blockSize && isSplittable(typeSize, size) ? typeSize : 1;
}

/** What a block of `size` bytes has shuffled. Bits are, only if its elements come in eights. */
export function shuffledUnit(
  { flags, typeSize }: BloscHeader,
  size: number,
): "byte" | "bit" | undefined {
  if (flags & BYTE_SHUFFLE && typeSize > 1) return "byte";
  return flags & BIT_SHUFFLE && Math.floor(size / typeSize) % 8 === 0 ? "bit" : undefined;
}
