import type { ShardIndex } from "../../codecs/shard/shard_index.ts";
import type { ShardLevel } from "../../codecs/shard/shard_level.ts";
import { elementCount } from "../../format/data_type.ts";
import type { ObjectInfo } from "../../stores/store.ts";
import { batches } from "../../support/batches.ts";
import { forEachConcurrently } from "../../support/for_each_concurrently.ts";
import type { MaybePromise } from "../../support/maybe_async.ts";
import type { Span } from "../../support/span.ts";
import { countParts } from "../selection/count_parts.ts";
import { type Part, splitRegion } from "../selection/split_region.ts";
import { getPinned } from "./get_pinned.ts";
import { type MergedRange, mergeSpans } from "./merge_spans.ts";
import { originOf, type PlannedRead } from "./planned_read.ts";
import { SpanReader } from "./span_reader.ts";

/** A shard whose index is at its end must be held whole, so a larger one is read by ranges. */
export const MAX_WHOLE_SHARD = 32 * 2 ** 20;
/** What a streamed body is taken to hold, besides the chunk that is being cut from it. */
const STREAM_BYTES = 2 ** 20;
/** The most chunks of one shard that are planned at once. */
export const MAX_PLANNED = 8192;

/** A part of a shard, a nested shard or a chunk. `depth` counts the indexes above it. */
export interface Wanted {
  readonly part: Part;
  readonly base: readonly number[];
  readonly depth: number;
}

interface Located extends Wanted {
  readonly span: Span;
}

/** Follows one shard's indexes down to its chunks, in memory or by ranges. */
export class ShardWalk {
  /** How many reads have shown that the object is still the version that its index came from. */
  confirmations = 0;

  constructor(
    readonly read: PlannedRead,
    readonly levels: readonly ShardLevel[],
    readonly key: string,
  ) {}

  /** Whether a shard is small enough to hold, and each of its chunks within the array is wanted. */
  isWantedWhole({ part, base, depth }: Wanted): boolean {
    const { source } = this.read;
    if (source.weightOf(part.shape) > MAX_WHOLE_SHARD) return false;
    const { chunkShape } = this.levels[this.levels.length - 1];
    const { shape } = source.handle.metadata;
    const within = originOf(part, base).map((position, i) =>
      Math.ceil(Math.min(this.levels[depth].shape[i], shape[i] - position) / chunkShape[i])
    );
    return countParts(part.region, chunkShape) === elementCount(within);
  }

  /** Delivers a chunk, or the wanted chunks of a shard, from all of its bytes. */
  fromBytes(wanted: Wanted, bytes: Uint8Array): MaybePromise<void> {
    const { source, sink, signal } = this.read;
    const { part, base, depth } = wanted;
    signal.throwIfAborted();
    if (depth < this.levels.length) return this.#fromShardBytes(wanted, bytes);
    return source.decode(this.key, part.shape, bytes, (chunk) => sink.chunk(part, base, chunk));
  }

  /** Delivers the wanted chunks of a shard by conditional reads of merged ranges. */
  async fromIndex(wanted: Wanted, index: ShardIndex, version: ObjectInfo): Promise<void> {
    const limit = this.read.budget.maxRequests;
    for (const batch of batches(this.#locate(wanted, index), MAX_PLANNED)) {
      const direct: Located[] = [];
      const nested: Located[] = [];
      for (const item of batch) {
        const isChunk = item.depth === this.levels.length;
        if (isChunk) this.read.source.checkStoredSize(this.key, item.part.shape, item.span.length);
        const isWhole = isChunk || item.span.length <= MAX_WHOLE_SHARD && this.isWantedWhole(item);
        (isWhole ? direct : nested).push(item);
      }
      await forEachConcurrently(
        [...nested, ...mergeSpans(direct)],
        limit,
        (task) => "members" in task ? this.#readRange(task, version) : this.#descend(task, version),
      );
    }
  }

  /** Yields the wanted entries that are stored, and reports the others as absent. */
  *#locate(wanted: Wanted, index: ShardIndex): Generator<Located> {
    const level = this.levels[wanted.depth];
    const base = originOf(wanted.part, wanted.base);
    for (const part of splitRegion(wanted.part.region, level.chunkShape)) {
      const span = index.span(level.entryOf(part.coordinates));
      if (span) yield { part, base, depth: wanted.depth + 1, span };
      else this.read.sink.absent(part, base);
    }
  }

  async #fromShardBytes(wanted: Wanted, bytes: Uint8Array): Promise<void> {
    for (const item of this.#locate(wanted, this.levels[wanted.depth].indexOf(bytes, this.key))) {
      const { offset, length } = item.span;
      const pending = this.fromBytes(item, bytes.subarray(offset, offset + length));
      if (pending) await pending;
    }
  }

  async #descend(item: Located, version: ObjectInfo): Promise<void> {
    const { read, key } = this;
    const level = this.levels[item.depth];
    const { offset, length } = level.indexSpan(item.span.length, key);
    const range = { offset: item.span.offset + offset, length };
    const bytes = await read.budget.spend(
      length,
      async () => (await getPinned(read, key, version, range)).bytes(),
    );
    this.confirmations++;
    const index = level.parseIndex(bytes, item.span.length, key, item.span.offset);
    await this.fromIndex(item, index, version);
  }

  #readRange(
    { offset, length, members }: MergedRange<Located>,
    version: ObjectInfo,
  ): Promise<void> {
    const { read, key } = this;
    const largest = members.reduce((size, { span }) => Math.max(size, span.length), 0);
    return read.budget.spend(Math.min(length, largest + STREAM_BYTES), async () => {
      const reader = new SpanReader(key, await getPinned(read, key, version, { offset, length }));
      this.confirmations++;
      try {
        for (const item of members) {
          if (!reader.has(item.span)) await reader.waitFor(item.span);
          const pending = this.fromBytes(item, reader.take(item.span));
          if (pending) await pending;
        }
        await reader.finish();
      } catch (error) {
        await reader.cancel();
        throw error;
      }
    });
  }
}
