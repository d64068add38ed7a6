import { PreconditionError, UnsatisfiableRangeError } from "../../errors.ts";
import type { ByteRange, ObjectInfo, StoredObject } from "../../stores/store.ts";
import { discard } from "../../stores/stored_object.ts";
import type { PlannedRead } from "./planned_read.ts";

export function versionOf({ size, etag, lastModified }: ObjectInfo): ObjectInfo {
  return { size, etag, lastModified };
}

export function changedError(key: string): PreconditionError {
  return new PreconditionError(`"${key}" changed while it was being read`, { key });
}

/** What came back is compared too, since a store may not honour the condition, or have no ETag. */
function isSameVersion(a: ObjectInfo, b: ObjectInfo): boolean {
  if (a.size !== b.size) return false;
  if (a.etag !== undefined) return a.etag === b.etag;
  return a.lastModified?.getTime() === b.lastModified?.getTime();
}

/** Reads a range of one version of an object, or throws `PreconditionError`. */
export async function getPinned(
  { source, signal }: PlannedRead,
  key: string,
  version: ObjectInfo,
  range: ByteRange,
): Promise<StoredObject> {
  signal.throwIfAborted();
  let object: StoredObject | undefined;
  try {
    object = await source.handle.store.get(key, { range, ifMatch: version.etag, signal });
  } catch (error) {
    if (!(error instanceof UnsatisfiableRangeError)) throw error;
  }
  if (object && isSameVersion(version, object)) return object;
  discard(object);
  throw changedError(key);
}
