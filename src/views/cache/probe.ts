import type { ByteRange, StoredObject } from "../../stores/store.ts";
import { discard } from "../../stores/stored_object.ts";
import { digestOf } from "../../support/bytes.ts";
import type { Extent } from "./spans.ts";
import { type Version, versionOf } from "./version.ts";
import type { Visit } from "./visit.ts";

/** The read that finds out an object's version: one whose bytes are wanted anyway. */
export type FirstRead =
  | { readonly kind: "head" }
  /** An index is held whatever its length. A long body is not. */
  | { readonly kind: "index" | "body"; readonly range: ByteRange | undefined };

/** A version, and what came with it. */
export interface Sighting {
  readonly version: Version;
  /** Set where the origin was asked, and not a cache. */
  readonly fromOrigin?: boolean;
  readonly extent?: Extent;
  /** A response that there is no room to hold, still unread. */
  readonly opened?: StoredObject;
}

/** Asks the origin which version of `key` it has, and caches the answer. */
export async function probe(
  visit: Visit,
  key: string,
  first: FirstRead,
  signal: AbortSignal,
): Promise<Sighting> {
  const { tiers, freshness } = visit.caches;
  const checkedAt = freshness.now();
  const object = first.kind === "head" ? undefined : await read(visit, key, first.range, signal);
  let info = first.kind === "head" ? await visit.origin().head(key, { signal }) : object;
  let extent: Extent | undefined;
  let digested = false;
  if (object && object.etag === undefined) {
    digested = object.size <= tiers.longestPiece;
    if (digested) {
      extent = { offset: 0, bytes: await object.bytes() };
      const { size, lastModified } = object;
      info = { size, lastModified, etag: await digestOf(extent.bytes) };
    }
  } else if (object && (first.kind === "index" || object.range.length <= tiers.longestPiece)) {
    const { offset, length } = object.range;
    const release = tiers.fills.reserve(`${key}\0${offset}`, first.kind === "index" ? 0 : length);
    if (release) extent = { offset, bytes: await object.bytes().finally(release) };
  }
  const version = versionOf(key, { info, digested, checkedAt });
  await tiers.keepVersion(visit.scope, version, extent);
  return { version, fromOrigin: true, extent, opened: extent ? undefined : object };
}

/** Reads `range`, or all of a small object that has no ETag: one response is of one version. */
async function read(
  visit: Visit,
  key: string,
  range: ByteRange | undefined,
  signal: AbortSignal,
): Promise<StoredObject | undefined> {
  const object = await visit.origin().get(key, { range, signal });
  if (!object || object.etag !== undefined || object.range.length === object.size) return object;
  if (object.size > visit.caches.tiers.longestPiece) return object;
  discard(object);
  return visit.origin().get(key, { signal });
}
