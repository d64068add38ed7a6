import { shapeOf } from "../../array/handle.ts";
import { resolveSelection } from "../../array/selection/resolve_selection.ts";
import { splitRegion } from "../../array/selection/split_region.ts";
import { StoreError } from "../../errors.ts";
import { chunkKey } from "../../format/chunk_key.ts";
import type {
  AbortOptions,
  GetOptions,
  ObjectInfo,
  Store,
  StoredObject,
} from "../../stores/store.ts";
import { discard } from "../../stores/stored_object.ts";
import { forEachConcurrently } from "../../support/for_each_concurrently.ts";
import { joinKey } from "../../support/keys.ts";
import type { Sliced } from "./sliced.ts";

/** An object was at one version when the slice began, and is now at another. */
export class ObjectChangedError extends StoreError {
  constructor(key: string) {
    super(`"${key}" changed while it was being read`, { key, transient: true });
  }
}

/** A store that keeps to the first version that it sees of each object, or else fails. */
export class PinnedObjects implements Store {
  readonly #store: Store;
  /** Each object's ETag: null if it is absent, and undefined if it has none. */
  readonly #versions = new Map<string, string | null | undefined>();

  constructor(store: Store) {
    this.#store = store;
  }

  head(key: string, options?: AbortOptions): Promise<ObjectInfo | undefined> {
    return this.#store.head(key, options);
  }

  async get(key: string, options?: GetOptions): Promise<StoredObject | undefined> {
    const object = await this.#store.get(key, options);
    const version = object ? object.etag : null;
    const pinned = this.#versions.get(key);
    if (!this.#versions.has(key)) this.#versions.set(key, version);
    else if (pinned !== undefined && pinned !== version) {
      discard(object);
      throw new ObjectChangedError(key);
    }
    return object;
  }

  /** Pins what `sliced` has yet to read. Gives all the versions, unless an object has none. */
  async versionsOf(sliced: Sliced): Promise<(string | null)[] | undefined> {
    const { metadata, path } = sliced.handle;
    const { region } = resolveSelection(sliced.selection, shapeOf(sliced.handle));
    const keys = Array.from(
      splitRegion(region, metadata.grid),
      ({ coordinates }) => joinKey(path, chunkKey(metadata.keyEncoding, coordinates)),
    );
    await forEachConcurrently(keys.filter((key) => !this.#versions.has(key)), 16, async (key) => {
      const info = await this.head(key, sliced.options);
      if (!this.#versions.has(key)) this.#versions.set(key, info ? info.etag : null);
    });
    const versions = keys.map((key) => this.#versions.get(key));
    return versions.every((version) => version !== undefined) ? versions : undefined;
  }
}
