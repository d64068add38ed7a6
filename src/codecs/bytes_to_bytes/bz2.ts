// bzip2's container. The npm decoders need Node's Buffer, or set no bound on their output.
import type { BytesToBytesCodec, DecodeBounds } from "../codec.ts";
import { BitReader, readBlock } from "./bz2_block.ts";
import { corrupt, verifyChecksum } from "./corrupt.ts";
import { GrowingOutput } from "./growing_output.ts";

const SIGNATURE = 0x425a68;
const BLOCK_MARK = 0x314159265359;
const END_MARK = 0x177245385090;

/** CRC-32 with the most significant bit first, unlike gzip's. */
const CRC_TABLE = /* @__PURE__ */ Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ ((crc >> 31) & 0x04c11db7);
  return crc;
});

function crcOf(bytes: Uint8Array): number {
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = (crc << 8) ^ CRC_TABLE[(crc >>> 24) ^ bytes[i]];
  return ~crc;
}

/** Undoes the Burrows-Wheeler transform, and then the runs: four equal bytes and a count. */
function expandBlock(column: Uint8Array, origin: number, output: GrowingOutput): void {
  const starts = new Int32Array(257);
  for (let i = 0; i < column.length; i++) starts[column[i] + 1]++;
  for (let byte = 1; byte < 256; byte++) starts[byte] += starts[byte - 1];
  const links = new Int32Array(column.length);
  for (let i = 0; i < column.length; i++) links[starts[column[i]]++] = (i << 8) | column[i];
  for (let left = column.length, row = origin, last = -1, run = 0; left > 0; left--) {
    const byte = links[row] & 255;
    row = links[row] >> 8;
    const start = output.extend(run === 4 ? byte : 1);
    if (run === 4) {
      output.bytes.fill(last, start, output.length);
      run = 0;
    } else {
      run = byte === last ? run + 1 : 1;
      output.bytes[start] = last = byte;
    }
  }
}

function decodeStream(reader: BitReader, output: GrowingOutput): void {
  const signature = reader.bits(24);
  const level = reader.bits(8) - 48;
  if (signature !== SIGNATURE || level < 1 || level > 9) {
    throw corrupt("the data has no bzip2 header");
  }
  // Runs can make a block a quarter longer than its output.
  const column = new Uint8Array(Math.min(level * 100_000, 2 * output.bounds.maxSize));
  for (let combined = 0;;) {
    const mark = reader.bits(24) * 2 ** 24 + reader.bits(24);
    const stored = (reader.bits(16) << 16) | reader.bits(16);
    if (mark === END_MARK) return verifyChecksum("stream's CRC-32", stored, combined);
    if (mark !== BLOCK_MARK) throw corrupt("a bzip2 block has no header");
    if (reader.bits(1) === 1) {
      throw corrupt("a bzip2 block is randomised, as none has been since 1999");
    }
    const origin = reader.bits(24);
    const size = readBlock(reader, column);
    if (origin >= size) throw corrupt("a bzip2 block starts outside itself");
    const start = output.length;
    expandBlock(column.subarray(0, size), origin, output);
    verifyChecksum("CRC-32", stored, crcOf(output.since(start)));
    combined = ((combined << 1) | (combined >>> 31)) ^ stored;
  }
}

function decode(encoded: Uint8Array, bounds: DecodeBounds): Uint8Array {
  const output = new GrowingOutput(bounds);
  let offset = 0;
  do {
    const reader = new BitReader(encoded, offset);
    decodeStream(reader, output);
    offset = reader.offset;
  } while (offset < encoded.length);
  return output.since(0);
}

export function bz2(): BytesToBytesCodec {
  return { kind: "bytes-to-bytes", decode };
}
