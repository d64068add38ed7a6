import type { ShardLevel } from "../../codecs/shard/shard_level.ts";
import { andThen, type MaybePromise } from "../../support/maybe_async.ts";
import type { Span } from "../../support/span.ts";
import { type CachedIndex, cachedIndex, type Cuts } from "./cached_index.ts";
import type { Reading } from "./reading.ts";
import { type Sharding, WHOLE_INNER_SHARD_BYTES } from "./sharding.ts";
import { endOf } from "./spans.ts";

/**
 * The adjoining pieces of `shard` that `wanted` touches. A piece is a chunk, an index, a small
 * inner shard, or the unused bytes between two of those.
 */
export function cutRange(
  reading: Reading,
  sharding: Sharding,
  levels: readonly ShardLevel[],
  shard: Span,
  wanted: Span,
): MaybePromise<Span[]> {
  return andThen(cachedIndex(reading, sharding, levels[0], shard), (entry) => {
    reading.hold(entry);
    const { offsets, longEntries } = entry.cuts ??= cutsOf(entry, shard);
    const pieces: Span[] = [];
    const end = Math.min(endOf(wanted), endOf(shard));
    for (let i = lastAtOrBefore(offsets, wanted.offset); offsets[i] < end; i++) {
      pieces.push({ offset: offsets[i], length: offsets[i + 1] - offsets[i] });
    }
    if (levels.length === 1 || longEntries.size === 0) return pieces;
    const inner = async (piece: Span): Promise<Span[]> =>
      longEntries.get(piece.offset) === piece.length
        ? await cutRange(reading, sharding, levels.slice(1), piece, wanted)
        : [piece];
    return Promise.all(pieces.map(inner)).then((lists) => lists.flat());
  });
}

function cutsOf({ index, offset, bytes }: CachedIndex, shard: Span): Cuts {
  const all = new Float64Array(2 * index.count + 4);
  all.set([shard.offset, endOf(shard), offset, offset + bytes.length]);
  let count = 4;
  const longEntries = new Map<number, number>();
  for (let entry = 0; entry < index.count; entry++) {
    const span = index.span(entry);
    if (!span?.length) continue;
    all[count++] = span.offset;
    all[count++] = endOf(span);
    if (span.length > WHOLE_INNER_SHARD_BYTES) longEntries.set(span.offset, span.length);
  }
  const offsets = all.subarray(0, count).sort().filter((cut, i, cuts) => cut !== cuts[i - 1]);
  return { offsets, longEntries };
}

/** The place of the last of the ordered `offsets` that is not past `offset`, or else 0. */
function lastAtOrBefore(offsets: Float64Array, offset: number): number {
  let [low, high] = [0, offsets.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >>> 1;
    if (offsets[middle] <= offset) low = middle;
    else high = middle - 1;
  }
  return low;
}
