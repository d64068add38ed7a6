import type { Store } from "../stores/store.ts";
import { sourceFor } from "./cache/raw_view.ts";
import { TranslatingView } from "./translating_view.ts";
import type { ViewOptions } from "./view_options.ts";

/**
 * Any Zarr v3, Zarr v2 or N5 store as plain, unsharded Zarr v3, with chunk keys such as `c/0/1`.
 * The view is read-only. Reading an array that it cannot show throws `UnsupportedError`.
 *
 * @example
 * ```ts
 * import { createArray, v3View } from "@zarr-edge/core";
 * import { MemoryStore } from "@zarr-edge/core/stores";
 *
 * const store = new MemoryStore();
 * const air = await createArray(store, "air", {
 *   shape: [4, 4],
 *   dataType: "uint8",
 *   chunkShape: [2, 2],
 *   shardShape: [4, 4],
 * });
 * await air.set([null, null], 7);
 *
 * const chunk = await v3View(store).get("air/c/0/1"); // cut from the shard, not decoded
 * console.log(await chunk?.bytes());
 * ```
 */
export function v3View(store: Store, options: ViewOptions = {}): Store {
  return new TranslatingView(sourceFor(store, options), 3, options);
}
