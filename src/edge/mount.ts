import type { Store } from "../stores/store.ts";
import { andThen, type MaybePromise } from "../support/maybe_async.ts";
import { Flights } from "../views/cache/flights.ts";
import { openSource, type SourceOptions } from "../views/cache/open_source.ts";
import type { RequestScope, Source } from "../views/source.ts";
import type { MountOptions } from "./handler_options.ts";

/** What a mount's location was last found to hold. */
export interface Contents {
  /** A store with `snapshot` has versions, and each request reads one of them. */
  readonly store: Store & { snapshot?(): Promise<Store & { version: string }> };
  /** Tells these contents from others that the location may hold later. */
  readonly version: string;
  /** Whether to look again once the mount's `maxAge` has passed. */
  readonly expires: boolean;
  /** The statuses that may mean that the location now holds something else. */
  readonly doubtedBy: readonly number[];
}

export interface MountDefinition extends Omit<MountOptions, "store"> {
  /** A store, or a look at the location that gives `previous` back if nothing has changed. */
  readonly contents: Contents | ((previous?: Contents) => Promise<Contents>);
}

export interface OpenedMount {
  readonly contents: Contents;
  readonly source: Source;
}

export interface Caches {
  readonly memory: SourceOptions["memory"];
  readonly storage: CacheStorage | undefined;
}

export function fixedContents(store: Store): Contents {
  return { store, version: "", expires: false, doubtedBy: [] };
}

/** A name in URLs, and whatever is behind it now. Each version has caches of its own. */
export class Mount {
  readonly access: "public" | "token";
  readonly writable: boolean;
  /** In seconds, and `Infinity` for an immutable mount. */
  readonly maxAge: number;
  readonly #definition: MountDefinition;
  readonly #caches: Caches;
  readonly #opened = new WeakMap<Store, OpenedMount>();
  readonly #flights = new Flights();
  #contents: Contents | undefined;
  #checkedAt = 0;

  constructor(readonly name: string, definition: MountDefinition, caches: Caches) {
    const { access = "public", writable = false, maxAge = 60 } = definition;
    this.access = access;
    this.writable = writable;
    this.maxAge = maxAge === "immutable" ? Infinity : maxAge;
    this.#definition = definition;
    this.#caches = caches;
  }

  open(scope: RequestScope): MaybePromise<OpenedMount> {
    const known = this.#contents;
    const isFresh = known && !(known.expires && this.#age() >= this.maxAge);
    return andThen(isFresh ? known : this.#recognize(scope), (contents) => {
      const { store } = contents;
      if (!store.snapshot) return this.#withSource(contents, store, contents.version);
      return store.snapshot().then((pinned) => this.#withSource(contents, pinned, pinned.version));
    });
  }

  /** Whether a request that got `status` from `used` would now find other contents. */
  async hasChanged(scope: RequestScope, used: Contents, status: number): Promise<boolean> {
    // Absent keys are common, so they may not each cost a look at the origin.
    const pause = Math.max(1, Math.min(this.maxAge, 5));
    if (used === this.#contents && used.doubtedBy.includes(status) && this.#age() >= pause) {
      await this.#recognize(scope);
    }
    return used !== this.#contents;
  }

  #age(): number {
    return (Date.now() - this.#checkedAt) / 1000;
  }

  #recognize(scope: RequestScope): MaybePromise<Contents> {
    const look = this.#definition.contents;
    if (typeof look !== "function") return this.#contents = look;
    scope.originReads++;
    return this.#flights.run("", async () => {
      const started = Date.now();
      const contents = await look(this.#contents);
      this.#checkedAt = started;
      if (contents.version !== this.#contents?.version) this.#contents = contents;
      return this.#contents;
    }, scope);
  }

  #withSource(contents: Contents, store: Store, version: string): OpenedMount {
    let opened = this.#opened.get(store);
    if (opened?.contents === contents) return opened;
    const { cacheKey, maxAge } = this.#definition;
    const { memory, storage } = this.#caches;
    const shared = storage && cacheKey !== undefined
      ? { storage, namespace: JSON.stringify([this.name, cacheKey, version]) }
      : undefined;
    opened = { contents, source: openSource(store, { maxAge, memory, shared }) };
    this.#opened.set(store, opened);
    return opened;
  }
}
