import { loadNode } from "../../array/load_node.ts";
import { chunkKey } from "../../format/chunk_key.ts";
import { chunkCount } from "../../format/grid.ts";
import type { NodeMetadata } from "../../format/metadata.ts";
import type {
  AbortOptions,
  ByteRange,
  GetOptions,
  ObjectInfo,
  Store,
  StoredObject,
} from "../../stores/store.ts";
import { joinKey } from "../../support/keys.ts";
import type { Compute, LocatedArray, RequestScope, Source } from "../source.ts";
import { derive } from "./derive.ts";
import { describeChunk, type InnerChunk, innerChunkAt, readChunk } from "./read_chunk.ts";
import { readObject } from "./read_object.ts";
import { recall } from "./recall.ts";
import { recogniseShard } from "./recognise_shard.ts";
import { shardingOf } from "./sharding.ts";
import { type Caches, Visit } from "./visit.ts";
import { HEAD, withVersion } from "./with_version.ts";

/** The memory that parsed metadata takes for each byte of its text, roughly. */
const PARSED_BYTES = 3;

export class CachedSource implements Source {
  readonly #caches: Caches;
  /** Without one, each call counts as a request. */
  readonly #visit: Visit | undefined;

  constructor(caches: Caches, visit?: Visit) {
    this.#caches = caches;
    this.#visit = visit;
  }

  within(scope: RequestScope): Source {
    return new CachedSource(this.#caches, new Visit(this.#caches, scope));
  }

  async get(key: string, options: GetOptions = {}): Promise<StoredObject | undefined> {
    const visit = this.#begin(options);
    let shard = recogniseShard(visit, this, key, options);
    if (shard instanceof Promise) shard = await shard;
    return await readObject(visit, key, shard, options);
  }

  async head(key: string, options: AbortOptions = {}): Promise<ObjectInfo | undefined> {
    return await withVersion(this.#begin(options), key, HEAD, options, ({ info }) => info);
  }

  async getChunk(
    array: LocatedArray,
    coordinates: readonly number[],
    options: GetOptions = {},
  ): Promise<StoredObject | undefined> {
    const visit = this.#begin(options);
    const chunk = placeOf(array, coordinates);
    if (typeof chunk === "string") return await readObject(visit, chunk, undefined, options);
    return chunk && await readChunk(visit, chunk, options);
  }

  async headChunk(
    array: LocatedArray,
    coordinates: readonly number[],
    options: AbortOptions = {},
  ): Promise<ObjectInfo | undefined> {
    const chunk = placeOf(array, coordinates);
    if (typeof chunk === "string") return await this.head(chunk, options);
    return chunk && await describeChunk(this.#begin(options), chunk, options);
  }

  node(path: string, options: AbortOptions = {}): Promise<NodeMetadata | undefined> {
    return this.#derive(`node:${path}`, options, async ({ signal }, source) => {
      let bytes = 1024;
      const get: Store["get"] = async (key, options) => {
        const object = await source.get(key, options);
        bytes += PARSED_BYTES * (object?.size ?? 0);
        return object;
      };
      const value = await loadNode({ get, list: source.list }, path, { signal });
      return { value, bytes };
    });
  }

  remember<T>(name: string, compute: Compute<T>, options: AbortOptions = {}): Promise<T> {
    return this.#derive(`value:${name}`, options, compute);
  }

  recall(
    key: string,
    range: ByteRange | undefined,
    read: () => Promise<StoredObject | undefined>,
  ): Promise<StoredObject | undefined> {
    return recall(this.#begin({}), key, range, read);
  }

  get list(): Store["list"] {
    return this.#caches.store.list &&
      ((prefix, options) => this.#begin({}).origin().list!(prefix, options));
  }

  get put(): Store["put"] {
    const { store } = this.#caches;
    return store.put &&
      ((key, bytes, options) => this.#write(key, () => store.put!(key, bytes, options)));
  }

  get delete(): Store["delete"] {
    const { store } = this.#caches;
    return store.delete && ((key, options) => this.#write(key, () => store.delete!(key, options)));
  }

  get atomic(): Store["atomic"] {
    return this.#caches.store.atomic;
  }

  #begin(options: AbortOptions): Visit {
    if (this.#visit) return this.#visit;
    options.signal?.throwIfAborted();
    return new Visit(this.#caches, { cacheHits: 0, originReads: 0 });
  }

  #derive<T>(name: string, options: AbortOptions, compute: Compute<T>): Promise<T> {
    return derive(
      this.#begin({}),
      name,
      (visit, options) => compute(options, new CachedSource(this.#caches, visit)),
      options,
    );
  }

  async #write<T>(key: string, write: () => Promise<T>): Promise<T> {
    const visit = this.#begin({});
    // A failed write may have landed, and a failed condition shows that the cache is behind.
    const written = write().finally(async () => {
      await this.#caches.tiers.invalidate(visit.scope, key);
      visit.since = this.#caches.freshness.now();
    });
    visit.scope.waitUntil?.(written.catch(() => {}));
    return await written;
  }
}

/** An inner chunk, the key of a chunk that is an object itself, or nothing outside the array. */
function placeOf(
  array: LocatedArray,
  coordinates: readonly number[],
): InnerChunk | string | undefined {
  const { path, metadata: { shape, grid, keyEncoding } } = array;
  const sharding = shardingOf(array.metadata, path);
  const edges = sharding?.layout.chunkShape ?? grid;
  const isInside = coordinates.length === shape.length &&
    coordinates.every((at, i) => at >= 0 && at < chunkCount(edges[i], shape[i]));
  if (!isInside) return undefined;
  return sharding
    ? innerChunkAt(array, sharding, coordinates)
    : joinKey(path, chunkKey(keyEncoding, coordinates));
}
