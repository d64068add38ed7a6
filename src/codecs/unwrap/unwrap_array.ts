import { shardLayoutOf } from "../shard/shard_layout.ts";
import { isBytesCodec } from "../../format/codec_specs.ts";
import { asCoreCodec } from "../../format/compressor_names.ts";
import { itemSize } from "../../format/data_type.ts";
import { regularChunkShape } from "../../format/grid.ts";
import { omitJson } from "../../format/merge_json.ts";
import type { ArrayMetadata, CodecSpec } from "../../format/metadata.ts";
import { onlyRounds } from "../../format/numcodecs_filters.ts";
import { parseCodecSpecs } from "../../format/v3/codecs.ts";

/** An array as its innermost chunks. */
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

/** Leaves out a first filter that decodes to what it is given, since few clients know those. */
function withoutRounding(codecs: readonly CodecSpec[]): readonly CodecSpec[] {
  const at = codecs.findIndex((codec) => codec.name !== "transpose" && !isBytesCodec(codec));
  return at >= 0 && codecs.length > 1 && onlyRounds(codecs[at]) ? codecs.toSpliced(at, 1) : codecs;
}

/** Settings that only steer encoding are tidied, because some Zarr v2 clients refuse odd ones. */
function tidied(codec: CodecSpec, elementSize: number): CodecSpec {
  const { name, configuration = {} } = asCoreCodec(codec, elementSize);
  return {
    name,
    configuration: name === "zstd" ? omitJson(configuration, ["checksum"]) : configuration,
  };
}

export function unwrapArray(array: ArrayMetadata, format: 3 | 2, path: string): Unwrapped {
  const [{ name, configuration }] = array.codecs;
  const chunkShape = regularChunkShape(array.grid);
  if (chunkShape && array.codecs.length === 1 && (name === "n5_block" || name === "n5_default")) {
    const codecs = parseCodecSpecs(configuration?.codecs, path, `${name}.codecs`);
    const n5Dimensions = name === "n5_block" ? chunkShape.reverse() : chunkShape;
    return { array: { ...array, codecs }, checksums: 0, n5Dimensions };
  }
  const needed = withoutRounding(array.codecs);
  if (format === 3) return { array: { ...array, codecs: needed }, checksums: 0 };
  const codecs = needed.map((codec) => tidied(codec, itemSize(array.dataType) ?? 1));
  // Few Zarr v2 clients know crc32c.
  const kept = Math.max(codecs.findLastIndex((codec) => codec.name !== "crc32c") + 1, 1);
  return { array: { ...array, codecs: codecs.slice(0, kept) }, checksums: codecs.length - kept };
}
