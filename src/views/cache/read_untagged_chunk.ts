import { UnsatisfiableRangeError } from "../../errors.ts";
import type { ObjectInfo, StoredObject } from "../../stores/store.ts";
import { discard } from "../../stores/stored_object.ts";
import { digestOf } from "../../support/bytes.ts";
import type { Span } from "../../support/span.ts";
import type { Steps } from "./read_chunk.ts";
import type { Reading } from "./reading.ts";
import { VersionChanged } from "./version.ts";

/**
 * Reads a chunk of a shard that has no ETag and is too long to read whole. The index is read before
 * and after the chunk, and must put it in the same place both times. Nothing is cached.
 */
export async function readUntaggedChunk(
  reading: Reading,
  steps: Steps,
): Promise<{ bytes: Uint8Array; info: ObjectInfo } | undefined> {
  const before = await locate(reading, steps);
  reading.bypassed = true;
  if (!before) return undefined;
  const bytes = before.length > 0 ? await read(reading, before) : new Uint8Array();
  const after = await locate(reading, steps);
  if (after?.offset !== before.offset || after.length !== before.length) throw new VersionChanged();
  const { lastModified } = reading.info;
  return { bytes, info: { size: bytes.length, etag: await digestOf(bytes), lastModified } };
}

async function locate(reading: Reading, steps: Steps): Promise<Span | undefined> {
  const { key } = reading.version;
  let span: Span | undefined = { offset: 0, length: reading.info.size };
  for (const { level, entry } of steps) {
    if (!span) return undefined;
    const { offset, length } = level.indexSpan(span.length, key);
    const bytes = await read(reading, { offset: span.offset + offset, length });
    span = level.parseIndex(bytes, span.length, key, span.offset).span(entry);
  }
  return span;
}

async function read(reading: Reading, range: Span): Promise<Uint8Array> {
  const { visit, version: { key }, info, options: { signal } } = reading;
  let object: StoredObject | undefined = reading.takeOpened(range);
  try {
    object ??= await visit.origin().get(key, { range, signal });
  } catch (error) {
    if (!(error instanceof UnsatisfiableRangeError)) throw error;
  }
  if (
    object?.size === info.size && object.lastModified?.getTime() === info.lastModified?.getTime()
  ) {
    return object.bytes();
  }
  discard(object);
  throw new VersionChanged();
}
