import type { ArrayMetadata, NodeMetadata } from "../format/metadata.ts";
import type {
  AbortOptions,
  ByteRange,
  GetOptions,
  ObjectInfo,
  Store,
  StoredObject,
} from "../stores/store.ts";

/** What one request lends to a source, and what the source counts for it. */
export interface RequestScope {
  /** Keeps work alive after the request ends, on runtimes that would drop it. */
  readonly waitUntil?: (work: Promise<unknown>) => void;
  /** The origin of the request's URL, under which Cache API entries are filed. */
  readonly origin?: string;
  cacheHits: number;
  originReads: number;
}

/** Makes a value from what it reads through `source`, and says how much memory the value holds. */
export type Compute<T> = (
  options: AbortOptions,
  source: Source,
) => Promise<{ value: T; bytes: number }>;

/** An array, and where in a source it is. */
export interface LocatedArray {
  readonly path: string;
  readonly metadata: ArrayMetadata;
}

/**
 * A store behind its caches. As a Store it is the shard-aware raw view. It holds all the state of a
 * mount, so the views on top of it hold none and cost nothing to make.
 */
export interface Source extends Store {
  /** The same source and caches, working for one request. */
  within(scope: RequestScope): Source;
  /** The node at `path`. While it is cached, the same object comes back. */
  node(path: string, options?: AbortOptions): Promise<NodeMetadata | undefined>;
  /**
   * One encoded innermost chunk as an object of its own, with a strong ETag. `coordinates` are in
   * the grid of those chunks over the whole array; for an unsharded array that is its own grid.
   */
  getChunk(
    array: LocatedArray,
    coordinates: readonly number[],
    options?: GetOptions,
  ): Promise<StoredObject | undefined>;
  headChunk(
    array: LocatedArray,
    coordinates: readonly number[],
    options?: AbortOptions,
  ): Promise<ObjectInfo | undefined>;
  /**
   * A value derived from the source, kept as long as what it was made from, and dropped by a write.
   * `undefined` counts as absence, and so is kept only briefly.
   */
  remember<T>(name: string, compute: Compute<T>, options?: AbortOptions): Promise<T>;
  /**
   * What `read` gives, which reads `range` of an object through this source. A hit that is repeated
   * skips `read`, so `key` must name the view as well as the object.
   */
  recall(
    key: string,
    range: ByteRange | undefined,
    read: () => Promise<StoredObject | undefined>,
  ): Promise<StoredObject | undefined>;
}
