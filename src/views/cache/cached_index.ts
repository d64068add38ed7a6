import type { ShardIndex } from "../../codecs/shard/shard_index.ts";
import type { ShardLevel } from "../../codecs/shard/shard_level.ts";
import { andThen, type MaybePromise } from "../../support/maybe_async.ts";
import type { Span } from "../../support/span.ts";
import { detached } from "./memory_tier.ts";
import type { Reading } from "./reading.ts";
import type { Sharding } from "./sharding.ts";
import type { Extent } from "./spans.ts";

/** A shard's index, as stored and as parsed. */
export interface CachedIndex extends Extent {
  readonly index: ShardIndex;
  readonly signature: string;
  /** Where the shard is cut into pieces, once the raw view has needed to know. */
  cuts?: Cuts;
}

/** The offsets at which pieces start and end, in order, and which pieces are inner shards. */
export interface Cuts {
  readonly offsets: Float64Array;
  /** The lengths of the entries that are too long to read whole, by offset. */
  readonly longEntries: ReadonlyMap<number, number>;
}

/** The index of the shard, or inner shard, that lies at `shard` in the object being read. */
export function cachedIndex(
  reading: Reading,
  { signature }: Sharding,
  level: ShardLevel,
  shard: Span,
): MaybePromise<CachedIndex> {
  const { memory } = reading.visit.caches.tiers;
  const { key, name: versionName } = reading.version;
  const isWhole = shard.length === reading.info.size;
  const name = isWhole ? versionName : `${versionName}${shard.offset}+${shard.length}`;
  const known = memory.get<CachedIndex>("index", name);
  if (known?.signature === signature) return known;
  const { offset: within, length } = level.indexSpan(shard.length, key);
  const offset = shard.offset + within;
  return andThen(reading.piece({ offset, length }), (bytes) => {
    // Of those who waited for the same bytes, only the first parses them.
    const parsed = memory.get<CachedIndex>("index", name);
    if (parsed?.signature === signature) return parsed;
    const index = level.parseIndex(bytes, shard.length, key, shard.offset);
    const entry = { offset, bytes: detached(bytes), index, signature };
    const cutsBytes = 16 * index.count;
    memory.set("index", name, entry, length + index.byteLength + cutsBytes + signature.length);
    return entry;
  });
}
