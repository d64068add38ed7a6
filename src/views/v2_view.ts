import type { Store } from "../stores/store.ts";
import { sourceFor } from "./cache/raw_view.ts";
import { TranslatingView } from "./translating_view.ts";
import type { ViewOptions } from "./view_options.ts";

/**
 * Any Zarr v3, Zarr v2 or N5 store as Zarr v2, with `.zmetadata` and chunk keys such as `0.1`.
 * The view is read-only. Reading an array that it cannot show throws `UnsupportedError`.
 *
 * @example
 * ```ts
 * import { createArray, v2View } from "@zarr-edge/core";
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
 * const chunk = await v2View(store).get("air/0.1"); // cut from the shard, not decoded
 * console.log(await chunk?.bytes());
 * ```
 */
export function v2View(store: Store, options: ViewOptions = {}): Store {
  return new TranslatingView(sourceFor(store, options), 2, options);
}
