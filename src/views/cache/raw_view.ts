import { InvalidArgumentError } from "../../errors.ts";
import type { Store } from "../../stores/store.ts";
import type { Source } from "../source.ts";
import { MemoryBudget } from "./memory_budget.ts";
import { openSource } from "./open_source.ts";

/** How a view caches what it reads. */
export interface CacheOptions {
  /**
   * For how many seconds a cached object is served without asking the store: 60 by default. With 0
   * every read checks, and with `"immutable"` none does.
   */
  readonly maxAge?: number | "immutable";
  /** The most memory that the cache takes: 32 MiB by default. */
  readonly cacheBytes?: number;
}

export function sourceFor(store: Store, options: CacheOptions = {}): Source {
  const { maxAge, cacheBytes } = options;
  if (cacheBytes !== undefined && !(typeof cacheBytes === "number" && cacheBytes >= 0)) {
    throw new InvalidArgumentError(
      `Cannot cache: cacheBytes takes a number from 0, received ${String(cacheBytes)}`,
    );
  }
  return openSource(store, { maxAge, memory: new MemoryBudget(cacheBytes) });
}

/**
 * The same keys and bytes as `store`, behind a cache that knows shards. It keeps each index and
 * chunk whole, so a range is served from whatever other ranges have brought in. Writes go through
 * to the store, and are seen by the next read.
 *
 * @example
 * ```ts
 * import { rawView } from "@zarr-edge/core";
 * import { MemoryStore } from "@zarr-edge/core/stores";
 *
 * const store = new MemoryStore();
 * await store.put("notes", new Uint8Array([1, 2, 3, 4]));
 * const cached = rawView(store, { maxAge: 300 });
 * await (await cached.get("notes"))?.bytes();
 * const tail = await cached.get("notes", { range: { suffix: 2 } }); // from the cache
 * console.log(await tail?.bytes()); // Uint8Array [3, 4]
 * ```
 */
export function rawView(store: Store, options?: CacheOptions): Store {
  return sourceFor(store, options);
}
