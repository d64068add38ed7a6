import { type ShardLayout, shardLayoutOf } from "../../codecs/shard/shard_layout.ts";
import { gridShape } from "../../format/grid.ts";
import type { ArrayMetadata, ChunkKeyEncoding } from "../../format/metadata.ts";
import { stringifyJson } from "../../format/stringify_json.ts";
import type { JsonValue } from "../../format/json_value.ts";

/** What it takes to cut an array's shards, without the rest of its metadata. */
export interface Sharding {
  readonly layout: ShardLayout;
  readonly keyEncoding: ChunkKeyEncoding;
  /** The number of shards along each dimension. */
  readonly shardCounts: readonly number[];
  /** Equal for two readings of the metadata under which an index means the same. */
  readonly signature: string;
}

/** An inner shard up to this long is read and cached whole, which saves a read for its index. */
export const WHOLE_INNER_SHARD_BYTES = 2 * 2 ** 20;

const shardings = new WeakMap<ArrayMetadata, Sharding>();

export function shardingOf(metadata: ArrayMetadata, path: string): Sharding | undefined {
  const known = shardings.get(metadata);
  if (known) return known;
  const layout = shardLayoutOf(metadata, path);
  if (!layout) return undefined;
  const codecs = metadata.codecs.map((codec): JsonValue => [codec.name, codec.configuration ?? {}]);
  const signature = stringifyJson([metadata.grid, codecs]);
  const shardCounts = gridShape(metadata.grid, metadata.shape);
  const sharding = { layout, keyEncoding: metadata.keyEncoding, shardCounts, signature };
  shardings.set(metadata, sharding);
  return sharding;
}
