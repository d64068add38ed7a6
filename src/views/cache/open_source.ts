import type { Store } from "../../stores/store.ts";
import { Lru } from "../../support/lru.ts";
import type { Source } from "../source.ts";
import type { CacheApiOptions } from "./cache_api.ts";
import { CachedSource } from "./cached_source.ts";
import { Flights } from "./flights.ts";
import { Freshness } from "./freshness.ts";
import { Tiers } from "./tiers.ts";

export const DEFAULT_MEMORY_BYTES = 32 * 2 ** 20;

export interface SourceOptions {
  /** For how many seconds an answer of the origin's is trusted. */
  readonly maxAge?: number | "immutable";
  /** The memory budget, which several sources may share. */
  readonly memory?: Lru<unknown>;
  readonly shared?: CacheApiOptions;
}

/** Puts `store` behind its caches. */
export function openSource(store: Store, options: SourceOptions = {}): Source {
  const { maxAge = 60, memory = new Lru(DEFAULT_MEMORY_BYTES), shared } = options;
  const freshness = new Freshness(maxAge);
  const tiers = new Tiers(memory, shared, freshness);
  return new CachedSource({ store, tiers, freshness, flights: new Flights() });
}
