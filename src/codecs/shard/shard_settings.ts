import { axesOf } from "../../format/codec_specs.ts";
import type { JsonObject } from "../../format/json_value.ts";
import type { CodecSpec } from "../../format/metadata.ts";
import { parseCodecSpecs } from "../../format/v3/codecs.ts";
import { type AxisOrder, unpermute } from "../axis_order.ts";
import { choiceSetting, integersSetting } from "../configuration.ts";
import { IndexFormat } from "./index_format.ts";

/** One `sharding_indexed` codec, checked. */
export interface ShardSettings {
  /** In the array's axis order. */
  readonly chunkShape: readonly number[];
  /** What the transposes outside this shard come to. */
  readonly order: AxisOrder;
  readonly codecs: readonly CodecSpec[];
  readonly indexFormat: IndexFormat;
  readonly indexAtStart: boolean;
}

export function parseShardSettings(
  configuration: JsonObject,
  rank: number,
  key: string,
  order: AxisOrder = axesOf(rank),
): ShardSettings {
  const indexCodecs = parseCodecSpecs(configuration.index_codecs, key, "index_codecs");
  const location = choiceSetting(configuration, "index_location", ["start", "end"], "end");
  return {
    chunkShape: unpermute(integersSetting(configuration, "chunk_shape", rank, 1), order),
    order,
    codecs: parseCodecSpecs(configuration.codecs, key, "codecs"),
    indexFormat: new IndexFormat(indexCodecs, rank),
    indexAtStart: location === "start",
  };
}
