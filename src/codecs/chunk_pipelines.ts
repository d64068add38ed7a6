import type { CodecSpec } from "../format/metadata.ts";
import type { MaybePromise } from "../support/maybe_async.ts";
import type { ChunkSpec } from "./codec.ts";
import type { ChainOptions } from "./codec_chain.ts";
import { createPipeline, type Pipeline } from "./pipeline.ts";

/** The pipeline for chunks of a shape. Once it has been made, it comes without a promise. */
export type ChunkPipelines = (shape: readonly number[]) => MaybePromise<Pipeline>;

const MAX_CACHED_SHAPES = 1024;

/** Pipelines made as they are needed, for an array whose chunks may differ in shape. */
export function chunkPipelines(
  codecs: readonly CodecSpec[],
  { dataType, fill }: Omit<ChunkSpec, "shape">,
  options?: ChainOptions,
): ChunkPipelines {
  const byShape = new Map<string, Pipeline>();
  return (shape) => {
    const name = shape.join();
    // Only finished pipelines are shared: on Workers another request's promise may never settle.
    return byShape.get(name) ??
      createPipeline(codecs, { shape, dataType, fill }, options).then((pipeline) => {
        if (byShape.size >= MAX_CACHED_SHAPES) byShape.clear();
        byShape.set(name, pipeline);
        return pipeline;
      });
  };
}
