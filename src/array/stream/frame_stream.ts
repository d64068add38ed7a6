import type { Elements } from "../../format/data_type.ts";
import { isArrayData, toElements } from "../write/to_elements.ts";
import type { Frame } from "./frame_writer_options.ts";
import type { LayerWriter } from "./layer_writer.ts";

/** A stream that checks frames and hands them to `writer`. A write waits while a layer is stored. */
export function frameStream(writer: LayerWriter): WritableStream<Frame> {
  const { handle, options: { signal } } = writer;
  const shape = handle.metadata.shape.slice(1);
  return new WritableStream({
    async write(frame): Promise<void> {
      signal?.throwIfAborted();
      let elements: Elements;
      try {
        elements = toElements(handle, isArrayData(frame) ? frame : { data: frame, shape }, shape);
      } catch (error) {
        // The error ends the stream, and must not take the good frames before it along.
        await writer.finish();
        throw error;
      }
      await writer.add(elements);
    },
    close: () => writer.finish(),
    abort(): Promise<void> {
      writer.discard();
      return writer.finish();
    },
  });
}
