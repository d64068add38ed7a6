import { dataViewOf } from "../../../support/bytes.ts";
import { andThen, type MaybePromise } from "../../../support/maybe_async.ts";
import { moveBytes } from "../move_bytes.ts";
import { type Encoder, encodingRoom, inWorkspace, padded, viewOf } from "../workspace.ts";
import { type Compressor, COMPRESSORS } from "./compressors.ts";
import {
  type BloscHeader,
  HEADER_SIZE,
  isSplittable,
  shuffledUnit,
  STORED,
  streamCount,
  UNSPLIT,
  writeHeader,
} from "./header.ts";

export interface BloscSettings {
  readonly compressor: Compressor;
  readonly level: number;
  /** The header's flag for the shuffle, or 0. */
  readonly shuffle: number;
  readonly typeSize: number;
  /** 0 leaves the choice to the encoder. */
  readonly blockSize: number;
}

const KIB = 1024;
const MIN_SIZE = 128;
const BLOCK_KIB_BY_LEVEL = [8, 16, 32, 64, 128, 128, 256, 256, 256, 256];

/** Blocks as c-blosc cuts them, so that a setting gives the size and speed that it gives there. */
function planChunk(size: number, settings: BloscSettings): BloscHeader {
  const { compressor, level, shuffle, typeSize } = settings;
  const splits = (blockSize: number): boolean =>
    compressor !== COMPRESSORS.zstd && isSplittable(typeSize, blockSize);
  const scale = compressor.isThorough ? (level === 9 ? 4 : 2) : 1;
  let blockSize = size < 32 * KIB ? size : BLOCK_KIB_BY_LEVEL[level] * scale * KIB;
  if (settings.blockSize > 0) blockSize = Math.max(settings.blockSize, MIN_SIZE);
  if (splits(blockSize)) {
    blockSize = Math.min(Math.max(Math.min(blockSize, 256 * KIB) * typeSize, 64 * KIB), 1024 * KIB);
  }
  blockSize = Math.max(1, Math.min(blockSize, size));
  if (blockSize > typeSize) blockSize -= blockSize % typeSize;
  const flags = (compressor.format << 5) | shuffle | (splits(blockSize) ? 0 : UNSPLIT);
  return { flags, typeSize, size, blockSize };
}

/** `undefined` where the chunk would be no smaller than stored as it is. */
function compress(
  decoded: Uint8Array,
  header: BloscHeader,
  encoder: Encoder,
): Uint8Array | undefined {
  const { size, blockSize, typeSize } = header;
  const room = 2 * padded(blockSize) + size + encodingRoom(blockSize);
  return inWorkspace(decoded, room, (machine, source, shuffled) => {
    const scratch = shuffled + padded(blockSize);
    const target = scratch + padded(blockSize);
    const view = new DataView(machine.heap.buffer, target);
    let end = HEADER_SIZE + 4 * Math.ceil(size / blockSize);
    for (let index = 0; index * blockSize < size; index++) {
      view.setUint32(HEADER_SIZE + 4 * index, end, true);
      let block = source.subarray(index * blockSize, (index + 1) * blockSize);
      const unit = shuffledUnit(header, block.length);
      if (unit) {
        moveBytes(
          machine,
          unit === "bit" ? "bitShuffle" : "shuffle",
          block,
          shuffled,
          typeSize,
          scratch,
        );
        block = viewOf(machine, shuffled, block.length);
      }
      const streamSize = block.length / streamCount(header, block.length);
      for (let offset = 0; offset < block.length; offset += streamSize) {
        const stream = block.subarray(offset, offset + streamSize);
        const stored = Math.min(streamSize, encoder(machine, stream, target + end + 4));
        if (stored === streamSize) machine.heap.set(stream, target + end + 4);
        view.setUint32(end, stored, true);
        end += 4 + stored;
        if (end >= HEADER_SIZE + size) return undefined;
      }
    }
    writeHeader(view, header, end);
    return machine.heap.slice(target, target + end);
  });
}

function store(decoded: Uint8Array, header: BloscHeader): Uint8Array {
  const encoded = new Uint8Array(HEADER_SIZE + decoded.length);
  writeHeader(dataViewOf(encoded), { ...header, flags: header.flags | STORED }, encoded.length);
  encoded.set(decoded, HEADER_SIZE);
  return encoded;
}

export function encodeBlosc(
  decoded: Uint8Array,
  settings: BloscSettings,
): MaybePromise<Uint8Array> {
  const header = planChunk(decoded.length, settings);
  if (settings.level === 0 || decoded.length < MIN_SIZE) return store(decoded, header);
  return andThen(
    settings.compressor.encoderAt(settings.level),
    (encoder) => compress(decoded, header, encoder) ?? store(decoded, header),
  );
}
