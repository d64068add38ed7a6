import { shapeOf } from "../../array/handle.ts";
import { resolveSelection } from "../../array/selection/resolve_selection.ts";
import { splitRegion } from "../../array/selection/split_region.ts";
import { StoreError } from "../../errors.ts";
import { chunkKey } from "../../format/chunk_key.ts";
import type { Store } from "../../stores/store.ts";
import { discard } from "../../stores/stored_object.ts";
import { forEachConcurrently } from "../../support/for_each_concurrently.ts";
import { joinKey } from "../../support/keys.ts";
import type { Sliced } from "./sliced.ts";

/** The ETag of each object that a slice reads, or null for an absent one. */
export type Versions = Map<string, string | null>;

/** Fills `versions`, and tells whether every object has one. */
export async function findVersions(
  sliced: Sliced,
  store: Store,
  versions: Versions,
): Promise<boolean> {
  const { metadata, path } = sliced.handle;
  const { region } = resolveSelection(sliced.selection, shapeOf(sliced.handle));
  const keys = Array.from(
    splitRegion(region, metadata.grid),
    ({ coordinates }) => joinKey(path, chunkKey(metadata.keyEncoding, coordinates)),
  );
  await forEachConcurrently(keys, 16, async (key) => {
    const info = await store.head(key, sliced.options);
    if (!info || info.etag !== undefined) versions.set(key, info?.etag ?? null);
  });
  return versions.size === keys.length;
}

/** A store that fails rather than give another version of an object than `versions` names. */
export function pinnedTo(store: Store, versions: Versions): Store {
  return {
    head: (key, options) => store.head(key, options),
    async get(key, options): ReturnType<Store["get"]> {
      const object = await store.get(key, options);
      if (!versions.has(key) || versions.get(key) === (object ? object.etag : null)) return object;
      discard(object);
      throw new StoreError(`"${key}" changed while it was being read`, { key, transient: true });
    },
  };
}
