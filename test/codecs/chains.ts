import { chunkOf, contiguous, widthOf } from "../../src/codecs/chunk.ts";
import { createPipeline } from "../../src/codecs/pipeline.ts";
import { zeroElement } from "../../src/format/fill_value.ts";

export const codec = (name, configuration = {}) => ({ name, configuration });
export const LITTLE = codec("bytes", { endian: "little" });
export const BIG = codec("bytes", { endian: "big" });
export const CRC32C = codec("crc32c");
export const transpose = (...order) => codec("transpose", { order });

export const sharding = (chunk_shape, codecs = [LITTLE], more = {}) =>
  codec("sharding_indexed", { chunk_shape, codecs, index_codecs: [LITTLE, CRC32C], ...more });

/** A pipeline that takes and gives elements in C order. */
export async function chain(codecs, type, shape, { fill = undefined, ...options } = {}) {
  const dataType = typeof type === "string" ? { name: type } : type;
  const spec = { shape, dataType, fill: fill ?? zeroElement(dataType) };
  const pipeline = await createPipeline(codecs, spec, { key: "a", ...options });
  return {
    pipeline,
    encode: async (data) => new Uint8Array(await pipeline.encode(chunkOf(data, shape), "a/0")),
    decode: async (bytes) => contiguous(await pipeline.decode(bytes, "a/0"), widthOf(dataType)),
  };
}
