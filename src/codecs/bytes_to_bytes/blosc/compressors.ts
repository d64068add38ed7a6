import { andThen, type MaybePromise } from "../../../support/maybe_async.ts";
import { loadDeflate } from "../deflate.ts";
import { decodeLz4, lz4Encoder } from "../lz4.ts";
import { decodeSnappy } from "../snappy.ts";
import type { Decoder, Encoder } from "../workspace.ts";
import { decodeZlib } from "../zlib.ts";
import { decodeFrames, frameEncoder } from "../zstd_frames.ts";

const decodeBlosclz: Decoder = ({ kernels }, source, target, capacity) =>
  kernels.blosclzDecode(source.byteOffset, source.length, target, capacity);

/** By the number that a header gives the format. */
export const DECODERS: readonly Decoder[] = [
  decodeBlosclz,
  decodeLz4,
  decodeSnappy,
  decodeZlib,
  decodeFrames,
];

export interface Compressor {
  readonly format: number;
  /** Whether it favors size over speed, and so gets larger blocks. */
  readonly isThorough: boolean;
  /** Its encoder for a Blosc level from 1 to 9. */
  encoderAt(level: number): MaybePromise<Encoder>;
}

export const COMPRESSORS = {
  blosclz: {
    format: 0,
    isThorough: false,
    encoderAt: () => ({ kernels }, source, target) =>
      kernels.blosclzEncode(source.byteOffset, source.length, target),
  },
  lz4: { format: 1, isThorough: false, encoderAt: (level) => lz4Encoder(10 - level) },
  lz4hc: {
    format: 1,
    isThorough: true,
    encoderAt: (level) => ({ kernels }, source, target) =>
      kernels.lz4hcEncode(source.byteOffset, source.length, target, level),
  },
  snappy: undefined,
  zlib: {
    format: 3,
    isThorough: true,
    encoderAt: (level) =>
      andThen(loadDeflate(), (deflate): Encoder => ({ heap }, source, target) => {
        const stream = deflate("zlib", source, level);
        heap.set(stream, target);
        return stream.length;
      }),
  },
  zstd: {
    format: 4,
    isThorough: true,
    encoderAt: (level) => frameEncoder(level < 9 ? 2 * level - 1 : 22, false),
  },
} satisfies Record<string, Compressor | undefined>;
