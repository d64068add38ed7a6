import type { Store } from "../../stores/store.ts";
import type { CopyOptions } from "./copy_options.ts";
import { planCopy } from "./plan_copy.ts";
import { type CopyResult, runCopy } from "./run_copy.ts";

/**
 * Copies an array, a hierarchy or a folder of them, and can change the format, chunks, shards and
 * compressor on the way. Chunks are decoded only where they must be. Nothing opens in the
 * destination until it is whole, and the same call resumes a copy that was interrupted.
 *
 * @example
 * ```ts
 * import { copy, createArray } from "@zarr-edge/core";
 * import { MemoryStore } from "@zarr-edge/core/stores";
 *
 * const source = new MemoryStore();
 * const options = { shape: [8, 8], chunkShape: [2, 2], dataType: "int32", format: 2 } as const;
 * await (await createArray(source, "air", options)).set(null, 7);
 *
 * const { objects } = await copy(source, new MemoryStore(), { format: 3, shardShape: [4, 8] });
 * console.log(objects); // 2
 * ```
 */
export async function copy(
  source: Store,
  destination: Store,
  options: CopyOptions = {},
): Promise<CopyResult> {
  return await runCopy(await planCopy(source, destination, options), options.onProgress);
}
