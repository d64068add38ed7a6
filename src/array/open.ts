import type { CodecRegistry } from "../codecs/codec.ts";
import type { Format } from "../format/metadata.ts";
import { normalizePath } from "../stores/keys.ts";
import type { AbortOptions, Store } from "../stores/store.ts";
import { loadNode } from "./load_node.ts";
import { requireNode } from "./require_node.ts";
import type { DataTypeName } from "./values.ts";
import { arrayFrom, type ExpectedType, type ZarrArray } from "./zarr_array.ts";
import { groupFrom, type ZarrGroup } from "./zarr_group.ts";

/** Options of {@link openArray} and {@link openGroup}. */
export interface OpenOptions extends AbortOptions {
  /** The format, which saves the requests that detect it. */
  readonly format?: Format;
  /** Codecs by name, which come before the built-in ones. */
  readonly codecs?: CodecRegistry;
}

/** Options of {@link openGroup}. */
export interface OpenGroupOptions extends OpenOptions {
  /** Whether to take children from consolidated metadata, where there is some. True by default. */
  readonly consolidated?: boolean;
}

/**
 * Opens a Zarr v3, Zarr v2 or N5 array. Throws `NotFoundError` where there is none.
 *
 * @example
 * ```ts
 * import { createArray, openArray } from "@zarr-edge/core";
 * import { MemoryStore } from "@zarr-edge/core/stores";
 *
 * const store = new MemoryStore();
 * await createArray(store, "air", { shape: [2, 3], dataType: "float32" });
 *
 * const air = await openArray(store, "air", { dataType: "float32" });
 * const values: Float32Array = (await air.get()).data;
 * ```
 */
export async function openArray<T extends DataTypeName = DataTypeName>(
  store: Store,
  path: string = "",
  options: OpenOptions & ExpectedType<T> = {},
): Promise<ZarrArray<T>> {
  const { format, codecs, signal } = options;
  const key = normalizePath(path);
  const node = await loadNode(store, key, { format, signal, kind: "array" });
  return arrayFrom(
    { store, path: key, codecs, metadata: requireNode(node, key, "array") },
    options,
  );
}

/**
 * Opens a Zarr v3, Zarr v2 or N5 group. Throws `NotFoundError` where there is none.
 *
 * @example
 * ```ts
 * import { createArray, createGroup, openGroup } from "@zarr-edge/core";
 * import { MemoryStore } from "@zarr-edge/core/stores";
 *
 * const store = new MemoryStore();
 * await createGroup(store);
 * await createArray(store, "air", { shape: [2, 3], dataType: "float32" });
 *
 * const root = await openGroup(store);
 * console.log((await root.openArray("air")).shape); // [2, 3]
 * ```
 */
export async function openGroup(
  store: Store,
  path: string = "",
  { format, codecs, signal, consolidated = true }: OpenGroupOptions = {},
): Promise<ZarrGroup> {
  const key = normalizePath(path);
  const node = await loadNode(store, key, { format, signal, consolidated, kind: "group" });
  const metadata = requireNode(node, key, "group");
  return groupFrom({ store, path: key, codecs, metadata, consolidated: consolidated && undefined });
}
