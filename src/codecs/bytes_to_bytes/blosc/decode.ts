import type { DecodeBounds } from "../../codec.ts";
import type { Machine } from "../../kernels/machine.ts";
import { ByteReader } from "../byte_reader.ts";
import { corrupt, oversized } from "../corrupt.ts";
import { moveBytes } from "../move_bytes.ts";
import { handOver, inWorkspace, padded, statusError, viewOf } from "../workspace.ts";
import { DECODERS } from "./compressors.ts";
import {
  type BloscHeader,
  HEADER_SIZE,
  readHeader,
  shuffledUnit,
  STORED,
  streamCount,
} from "./header.ts";

function decodeStreams(
  machine: Machine,
  header: BloscHeader,
  reader: ByteReader,
  target: number,
  size: number,
): void {
  const decoder = DECODERS[header.flags >> 5];
  if (!decoder) {
    throw corrupt(`the Blosc header names compressor ${header.flags >> 5}, which is unknown`);
  }
  const streamSize = size / streamCount(header, size);
  if (!Number.isInteger(streamSize)) throw corrupt("a split Blosc block holds part of an element");
  for (let out = target; out < target + size; out += streamSize) {
    const stream = reader.take(reader.littleEndian(4));
    // A stream that did not shrink is stored as it is.
    if (stream.length === streamSize) {
      machine.heap.copyWithin(out, stream.byteOffset, stream.byteOffset + streamSize);
      continue;
    }
    const decoded = decoder(machine, stream, out, streamSize);
    if (decoded < 0) throw statusError(decoded, streamSize);
    if (decoded < streamSize) {
      throw corrupt(`a Blosc stream holds ${decoded} of its ${streamSize} bytes`);
    }
  }
}

export function decodeBlosc(encoded: Uint8Array, bounds: DecodeBounds): Uint8Array {
  const header = readHeader(encoded);
  const { size, blockSize } = header;
  if (size > bounds.maxSize) throw oversized(bounds.maxSize);
  if (header.flags & STORED) return encoded.subarray(HEADER_SIZE, HEADER_SIZE + size);
  return inWorkspace(encoded, padded(size) + 2 * padded(blockSize), (machine, source, target) => {
    const shuffled = target + padded(size);
    const scratch = shuffled + padded(blockSize);
    const starts = new ByteReader(source, HEADER_SIZE);
    for (let offset = 0; offset < size; offset += blockSize) {
      const length = Math.min(blockSize, size - offset);
      const unit = shuffledUnit(header, length);
      const reader = new ByteReader(source, starts.littleEndian(4));
      decodeStreams(machine, header, reader, unit ? shuffled : target + offset, length);
      if (!unit) continue;
      const move = unit === "bit" ? "bitUnshuffle" : "unshuffle";
      moveBytes(
        machine,
        move,
        viewOf(machine, shuffled, length),
        target + offset,
        header.typeSize,
        scratch,
      );
    }
    return handOver(viewOf(machine, target, size), bounds);
  });
}
