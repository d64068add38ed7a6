import type { ObjectInfo } from "../../stores/store.ts";

/** What the origin said of one key. */
export interface VersionRecord {
  /** `undefined` for an absent key. Without an ETag, two reads cannot be tied to one version. */
  readonly info: ObjectInfo | undefined;
  /** Whether the ETag is our digest of the content, which the origin knows nothing of. */
  readonly digested: boolean;
  /** When the request that last found it so was sent. */
  checkedAt: number;
}

/** One version of one key. Cached bytes are filed under its name, and so never go out of date. */
export interface Version extends VersionRecord {
  readonly key: string;
  readonly name: string;
}

export function versionOf(key: string, { info, digested, checkedAt }: VersionRecord): Version {
  return {
    key,
    name: `${key}\0${info?.etag}\0${info?.size}\0`,
    // Copied, since `info` may be a whole response.
    info: info && { size: info.size, etag: info.etag, lastModified: info.lastModified },
    digested,
    checkedAt,
  };
}

/** Whether a read can be made conditional on this version. */
export function isPinned(version: Version): boolean {
  return version.info?.etag !== undefined && !version.digested;
}

/** The origin has another version than the one being read. It never leaves the source. */
export class VersionChanged extends Error {}
