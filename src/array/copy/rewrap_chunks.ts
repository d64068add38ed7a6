import { withN5Header, withoutChecksum, withoutN5Header } from "../../codecs/unwrap/envelope.ts";
import { isWrapper, unwrapArray } from "../../codecs/unwrap/unwrap_array.ts";
import { hasByteOrder } from "../../format/byte_order.ts";
import { isBytesCodec } from "../../format/codec_specs.ts";
import { regularChunkShape } from "../../format/grid.ts";
import type { ArrayMetadata, Format } from "../../format/metadata.ts";
import { compressionToJson } from "../../format/n5/compression.ts";
import { n5BlockCodec } from "../../format/n5/parse_n5.ts";

/** A stored chunk as the copy stores it, or `undefined` for one that has to be encoded again. */
export type Rewrap = (bytes: Uint8Array, key: string) => Uint8Array | undefined;

/** An array's chunks as they will be once `rewrap` has changed their outermost bytes. */
export interface Rewrapped {
  readonly array: ArrayMetadata;
  readonly rewrap: Rewrap;
  /** Whether `rewrap` may turn a chunk down. */
  readonly isPartial?: boolean;
}

function asN5Blocks(array: ArrayMetadata): Rewrapped | undefined {
  const [first, compressor, ...rest] = array.codecs;
  const dimensions = regularChunkShape(array.grid)?.reverse();
  const isBlockBody = isBytesCodec(first) && rest.length === 0 && compressionToJson(compressor) &&
    (first.configuration?.endian === "big" || !hasByteOrder(array.dataType));
  if (!isBlockBody || !dimensions) return undefined;
  return {
    array: { ...array, codecs: [n5BlockCodec(compressor)] },
    rewrap: (bytes) => withN5Header(bytes, dimensions),
  };
}

/** Adds or cuts what `format` needs around each chunk of an unsharded array. No codec runs. */
export function rewrapChunks(stored: ArrayMetadata, format: Format, path: string): Rewrapped {
  const untouched: Rewrapped = { array: stored, rewrap: (bytes) => bytes };
  if (format === stored.format) return untouched;
  if (format === "n5") return asN5Blocks(stored) ?? untouched;
  const { array, checksums, n5Dimensions } = unwrapArray(stored, format, path);
  if (array.codecs.some(isWrapper)) return untouched;
  if (n5Dimensions) {
    return { array, rewrap: (bytes) => withoutN5Header(bytes, n5Dimensions), isPartial: true };
  }
  return {
    array,
    rewrap(bytes, key): Uint8Array {
      for (let i = 0; i < checksums; i++) bytes = withoutChecksum(bytes, key);
      return bytes;
    },
  };
}
