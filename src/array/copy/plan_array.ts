import { unsharded } from "../../codecs/unwrap/unwrap_array.ts";
import { UnsupportedError } from "../../errors.ts";
import { hasByteOrder } from "../../format/byte_order.ts";
import { isBytesCodec } from "../../format/codec_specs.ts";
import { elementCount } from "../../format/data_type.ts";
import { gridShape } from "../../format/grid.ts";
import { equalJson, type JsonValue } from "../../format/json_value.ts";
import type { ArrayMetadata, CodecSpec } from "../../format/metadata.ts";
import { equalElement } from "../../format/scalar.ts";
import { codecSpecsToJson } from "../../format/v3/codecs.ts";
import type { ArrayHandle, Location } from "../handle.ts";
import { ChunkSource } from "../read/chunk_source.ts";
import { ArrayWriter } from "../write/array_writer.ts";
import { prepareNode } from "../write/prepare_node.ts";
import { chooseShapes } from "./choose_shapes.ts";
import type { CopyOptions } from "./copy_options.ts";
import { compressed, sharded, translated } from "./draft_array.ts";
import { encodesExactly } from "./encodes_exactly.ts";
import { type Rewrap, rewrapChunks } from "./rewrap_chunks.ts";

/** The most chunks that a copy stores only because its fill value is not the source's. */
const MAX_FILLED_CHUNKS = 100_000;

/** How one array is copied. */
export interface ArrayPlan {
  readonly target: ArrayMetadata;
  /** Whether each stored object, even a shard, goes over whole. */
  readonly isVerbatim?: boolean;
  /** Present where chunks move without being decoded. */
  readonly rewrap?: Rewrap;
  /** Whether the chunks that the source lacks must be stored, since the fill value differs. */
  readonly fillsGaps?: boolean;
}

/** The codecs, less a byte order that means nothing. */
function chainOf({ codecs, dataType }: ArrayMetadata): JsonValue {
  const isOrderless = (codec: CodecSpec): boolean => isBytesCodec(codec) && !hasByteOrder(dataType);
  return codecSpecsToJson(codecs.map((codec) => isOrderless(codec) ? { name: "bytes" } : codec));
}

/** Whether absent chunks would read otherwise in `target`, and so must be stored. */
function hasGapsToFill(source: ArrayMetadata, target: ArrayMetadata, absent: number): boolean {
  const isSameFill = equalElement(source.fill, target.fill);
  if (absent === 0 || (isSameFill && (source.fillIsNull || !target.fillIsNull))) return false;
  const gaps = Math.ceil(absent * elementCount(gridShape(target.grid, target.shape)));
  if (gaps <= MAX_FILLED_CHUNKS) return true;
  // Under a null fill value, most readers take an absent chunk for zeros.
  if (isSameFill) return false;
  throw new UnsupportedError(
    `the format cannot keep its fill value, and ${gaps} empty chunks are too many to store`,
  );
}

/**
 * Decides an array's copy, or throws the reason why there can be none. `absent` is the share of
 * its objects that the source does not store.
 */
export async function planArray(
  handle: ArrayHandle,
  destination: Location,
  options: CopyOptions,
  absent: number,
): Promise<ArrayPlan> {
  const { path, metadata: source } = handle;
  const { format = source.format, compressor } = options;
  const shapes = chooseShapes(handle, format, options);
  const stored = unsharded(source, path);
  const draft = { ...stored, grid: shapes.chunks };
  const { array, rewrap, isPartial } = rewrapChunks(draft, format, path);
  const kept = translated(array, format);
  const asked = compressor === undefined ? undefined : compressed(draft, format, path, compressor);
  // Shards behind a compressor are chunks to us, which only decoding takes apart.
  const hidesShards = stored.codecs.some(({ name }) => name === "sharding_indexed");
  const canMove = kept.chunks === "same" && equalJson(shapes.chunks, stored.grid) &&
    !(hidesShards && options.shardShape !== undefined) &&
    (!asked || equalJson(chainOf(asked), chainOf(kept.metadata)));
  const hasSameShards = equalJson(shapes.shards ?? null, stored === source ? null : source.grid);
  if (canMove && hasSameShards && format === source.format) {
    return { target: source, isVerbatim: true, rewrap };
  }

  const finished = (inner: ArrayMetadata): ArrayMetadata =>
    prepareNode(sharded(inner, shapes), path).metadata;
  // A shard's index may have gaps that no listing shows.
  const gaps = stored === source ? absent : Math.max(absent, Number.MIN_VALUE);
  const fillsGaps = hasGapsToFill(source, kept.metadata, gaps);
  const isExact = await encodesExactly(kept.metadata, destination);
  if (canMove && (isExact || !(fillsGaps || isPartial))) {
    return { target: finished(kept.metadata), rewrap, fillsGaps };
  }
  const target = finished(asked ?? (isExact ? kept : translated(draft, format, true)).metadata);
  await ChunkSource.of(handle).prepare();
  await ArrayWriter.open({ ...destination, metadata: target });
  return { target, fillsGaps };
}
