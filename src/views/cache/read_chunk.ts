import type { ShardLevel } from "../../codecs/shard/shard_level.ts";
import { chunkKey } from "../../format/chunk_key.ts";
import type { AbortOptions, GetOptions, ObjectInfo, StoredObject } from "../../stores/store.ts";
import { checkConditions, objectFromBytes, resolveRange } from "../../stores/stored_object.ts";
import { joinKey } from "../../support/keys.ts";
import { andThen, type MaybePromise } from "../../support/maybe_async.ts";
import type { Span } from "../../support/span.ts";
import type { LocatedArray } from "../source.ts";
import { cachedIndex } from "./cached_index.ts";
import { readUntaggedChunk } from "./read_untagged_chunk.ts";
import type { Reading } from "./reading.ts";
import { servePieces } from "./serve_pieces.ts";
import { type Sharding, WHOLE_INNER_SHARD_BYTES } from "./sharding.ts";
import type { Visit } from "./visit.ts";
import { withVersion } from "./with_version.ts";

/** A chunk's way down through the indexes of its shard. */
export type Steps = readonly { readonly level: ShardLevel; readonly entry: number }[];

/** An inner chunk of a sharded array. */
export interface InnerChunk {
  readonly key: string;
  readonly sharding: Sharding;
  readonly steps: Steps;
}

export function innerChunkAt(
  { path }: LocatedArray,
  sharding: Sharding,
  coordinates: readonly number[],
): InnerChunk {
  const { shard, steps } = sharding.layout.locate(coordinates);
  return { key: joinKey(path, chunkKey(sharding.keyEncoding, shard)), sharding, steps };
}

export function readChunk(
  visit: Visit,
  chunk: InnerChunk,
  options: GetOptions,
): Promise<StoredObject | undefined> {
  const { key, steps } = chunk;
  const first = { kind: "index", range: steps[0].level.indexRange } as const;
  return withVersion(visit, key, first, options, (reading) => {
    if (reading.info.etag === undefined) {
      return readUntaggedChunk(reading, steps)
        .then((found) => found && objectFromBytes(key, found.bytes, found.info, options));
    }
    return andThen(locate(reading, chunk), (span) => {
      if (!span) return undefined;
      const info = infoOf(reading, span);
      checkConditions(key, info, { ifMatch: options.ifMatch });
      const { offset, length } = resolveRange(key, options.range, span.length);
      const wanted = { offset: span.offset + offset, length };
      return servePieces(reading, [span.piece ?? span], wanted, { info, offset });
    });
  });
}

export function describeChunk(
  visit: Visit,
  chunk: InnerChunk,
  options: AbortOptions,
): Promise<ObjectInfo | undefined> {
  const first = { kind: "index", range: chunk.steps[0].level.indexRange } as const;
  return withVersion(
    visit,
    chunk.key,
    first,
    options,
    (reading) =>
      reading.info.etag === undefined
        ? readUntaggedChunk(reading, chunk.steps).then((found) => found?.info)
        : andThen(locate(reading, chunk), (span) => span && infoOf(reading, span)),
  );
}

function infoOf({ info: { etag, lastModified } }: Reading, { offset, length }: Span): ObjectInfo {
  return { size: length, etag: `${etag}-${offset}-${length}`, lastModified };
}

/** A chunk's bytes and, if it is cached as a part of an inner shard, that shard's. */
interface Place extends Span {
  readonly piece?: Span;
}

function locate(
  reading: Reading,
  chunk: InnerChunk,
  depth: number = 0,
  shard: Place = { offset: 0, length: reading.info.size },
): MaybePromise<Place | undefined> {
  const { level, entry } = chunk.steps[depth];
  return andThen(cachedIndex(reading, chunk.sharding, level, shard), ({ index }) => {
    const span = index.span(entry);
    if (!span) return undefined;
    const place: Place = shard.piece ? { ...span, piece: shard.piece } : span;
    if (depth === chunk.steps.length - 1) return place;
    if (place.piece || span.length > WHOLE_INNER_SHARD_BYTES) {
      return locate(reading, chunk, depth + 1, place);
    }
    return andThen(reading.piece(span), (bytes) => {
      reading.hold({ offset: span.offset, bytes });
      return locate(reading, chunk, depth + 1, { ...span, piece: span });
    });
  });
}
