import { shardLayoutOf } from "../../codecs/shard/shard_layout.ts";
import { isBytesCodec } from "../../format/codec_specs.ts";
import { regularChunkShape } from "../../format/grid.ts";
import { omitJson } from "../../format/merge_json.ts";
import type { ArrayMetadata, CodecSpec } from "../../format/metadata.ts";
import { onlyRounds } from "../../format/numcodecs_filters.ts";
import { parseCodecSpecs } from "../../format/v3/codecs.ts";

/** An array as its innermost chunks, which is how a Source hands them out. */
export function unsharded(array: ArrayMetadata, path: string): ArrayMetadata {
  const layout = shardLayoutOf(array, path);
  return layout ? { ...array, grid: layout.chunkShape, codecs: layout.chunkCodecs } : array;
}

/** The array that is left when each chunk's outer bytes are cut off, and what those are. */
export interface Unwrapped {
  readonly array: ArrayMetadata;
  /** The CRC-32C checksums at the end of each chunk. */
  readonly checksums: number;
  /** The dimensions in the N5 header of a block that is whole. */
  readonly n5Dimensions?: readonly number[];
}

export function isWrapper({ name }: CodecSpec): boolean {
  return name === "sharding_indexed" || name === "n5_block" || name === "n5_default";
}

/** Leaves out what no decoder needs, and what would only stop some clients. */
function essentials(codecs: readonly CodecSpec[]): CodecSpec[] {
  // After `bytes` and another filter, a filter's settings may be all that gives the type.
  const isIdle = (codec: CodecSpec, at: number): boolean =>
    onlyRounds(codec) &&
    codecs.slice(0, at).every((c) => c.name === "transpose" || isBytesCodec(c));
  return codecs.filter((codec, at) => !isIdle(codec, at)).map((codec) =>
    codec.name === "zstd"
      ? { name: "zstd", configuration: omitJson(codec.configuration ?? {}, ["checksum"]) }
      : codec
  );
}

export function unwrapArray(array: ArrayMetadata, format: 3 | 2, path: string): Unwrapped {
  const [{ name, configuration }] = array.codecs;
  const chunkShape = regularChunkShape(array.grid);
  if (chunkShape && array.codecs.length === 1 && (name === "n5_block" || name === "n5_default")) {
    const codecs = parseCodecSpecs(configuration?.codecs, path, `${name}.codecs`);
    const n5Dimensions = name === "n5_block" ? chunkShape.reverse() : chunkShape;
    return { array: { ...array, codecs }, checksums: 0, n5Dimensions };
  }
  if (array.format === format) return { array, checksums: 0 };
  // Few Zarr v2 clients know crc32c.
  const kept = array.codecs.findLastIndex((codec) => codec.name !== "crc32c") + 1 || 1;
  const codecs = essentials(array.codecs.slice(0, kept));
  const checksums = array.codecs.length - kept;
  return { array: codecs.length > 0 ? { ...array, codecs } : array, checksums };
}
