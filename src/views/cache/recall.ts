import type { ByteRange, ObjectInfo, StoredObject } from "../../stores/store.ts";
import { BufferedObject } from "../../stores/stored_object.ts";
import { type Age, isFresh } from "./derive.ts";
import type { Version } from "./version.ts";
import type { Hit, Visit } from "./visit.ts";

/** Where a read ended. It holds no bytes, so it is of no use once the piece has been evicted. */
interface Answer extends Age, Hit {
  readonly info: ObjectInfo;
  readonly offset: number;
}

/** What an answer's own objects take, without their text. */
const ANSWER_BYTES = 128;

function nameOf(key: string, range: ByteRange | undefined): string {
  if (!range) return key;
  return "suffix" in range ? `${key}\0-${range.suffix}` : `${key}\0${range.offset}+${range.length}`;
}

function repeat(visit: Visit, answer: Answer): StoredObject | undefined {
  const { memory } = visit.caches.tiers;
  const { version, piece, info, offset, checkedAt } = answer;
  if (!isFresh(visit, answer, true)) return undefined;
  // Once any request has seen a newer version, no other is given the older one.
  if (memory.get<Version>("version", version.key)?.name !== version.name) return undefined;
  const bytes = memory.piece(version, piece);
  if (!bytes) return undefined;
  visit.scope.cacheHits++;
  visit.oldest = Math.min(visit.oldest, checkedAt);
  return new BufferedObject(info, offset, bytes);
}

/**
 * What `read` gives. Where that was just one piece from memory, the same read goes straight to that
 * piece from then on, past the metadata and the index, for as long as those are fresh.
 */
export async function recall(
  visit: Visit,
  key: string,
  range: ByteRange | undefined,
  read: () => Promise<StoredObject | undefined>,
): Promise<StoredObject | undefined> {
  const { memory } = visit.caches.tiers;
  const name = nameOf(key, range);
  const known = memory.answers.get(name) as Answer | undefined;
  const repeated = known && repeat(visit, known);
  if (repeated) return repeated;

  const startedAt = visit.since;
  const object = await read();
  const hit = visit.lastHit;
  if (hit && object instanceof BufferedObject) {
    const { version, piece } = hit;
    if (object.buffer !== memory.piece(version, piece)) return object;
    const { size, etag, lastModified, range: { offset } } = object;
    const info = { size, etag, lastModified };
    const answer: Answer = { version, piece, info, offset, startedAt, checkedAt: visit.oldest };
    memory.answers.set(name, answer, ANSWER_BYTES + 2 * version.name.length);
  }
  return object;
}
