import type { Store } from "../../stores/store.ts";
import { checkedPath } from "../checked_path.ts";
import type { DataTypeName } from "../values.ts";
import { createArray } from "../write/create_array.ts";
import { handleOf } from "../zarr_array.ts";
import { frameStream } from "./frame_stream.ts";
import { emptyArrayOptions, type Frame, type FrameWriterOptions } from "./frame_writer_options.ts";
import { LayerWriter } from "./layer_writer.ts";

/**
 * Creates an array with no frames, and gives the stream that adds them along its first dimension.
 * One layer of shards, or of chunks, is held in memory. At any moment the array opens with the
 * layers that are stored. Closing stores a last partial layer, and aborting drops it.
 *
 * @example
 * ```ts
 * import { createFrameWriter } from "@zarr-edge/core";
 * import { MemoryStore } from "@zarr-edge/core/stores";
 *
 * const stream = await createFrameWriter(new MemoryStore(), "camera", {
 *   frameShape: [48, 64],
 *   dataType: "uint16",
 *   chunkShape: [4, 16, 16],
 *   shardShape: [8, 48, 64],
 * });
 * const writer = stream.getWriter();
 * for (let i = 0; i < 20; i++) await writer.write(new Uint16Array(48 * 64).fill(i));
 * await writer.close();
 * ```
 */
export async function createFrameWriter<T extends DataTypeName>(
  store: Store,
  path: string,
  options: FrameWriterOptions<T>,
): Promise<WritableStream<Frame<T>>> {
  const key = checkedPath("create the array", store, path);
  const array = await createArray(store, key, emptyArrayOptions(key, options));
  return frameStream(new LayerWriter(handleOf(array), { signal: options.signal }));
}
