import { loadNode } from "../../src/array/load_node.ts";
import { chunkOf } from "../../src/codecs/chunk.ts";
import { createPipeline } from "../../src/codecs/pipeline.ts";
import { chunkKey } from "../../src/format/chunk_key.ts";
import { openArray } from "../../src/mod.ts";
import { bytesOf } from "../../src/support/bytes.ts";
import { joinKey } from "../../src/support/keys.ts";
import { LITTLE, regular, storeOf, V3_GROUP, v3Json } from "../format/fixtures.ts";

export const ZSTD = { name: "zstd", configuration: { level: 1, checksum: false } };

export const sharding = (chunkShape, codecs) => ({
  name: "sharding_indexed",
  configuration: { chunk_shape: chunkShape, codecs, index_codecs: [LITTLE, { name: "crc32c" }] },
});

/** 4 by 6, in chunks of 2 by 3. The last chunk is all zeros, so a shard leaves it out. */
export const VALUES = Int16Array.from({ length: 24 }, (_, i) => i >= 12 && i % 6 >= 3 ? 0 : i + 1);

/** Stores `values` as the first object of the array at `path`. */
export async function putFirstChunk(store, path, values, options) {
  const { codecs, grid, dataType, fill, keyEncoding } = await loadNode(store, path);
  const pipeline = await createPipeline(codecs, { shape: grid, dataType, fill }, options);
  const key = joinKey(path, chunkKey(keyEncoding, grid.map(() => 0)));
  await store.put(key, await pipeline.encode(chunkOf(bytesOf(values), grid), key));
  return store;
}

/** A group with the array "a", which holds VALUES in one shard. */
export async function shardedStore(codecs = [LITTLE, ZSTD], fields = {}, options = undefined) {
  const array = v3Json({
    chunk_grid: regular([4, 6]),
    codecs: [sharding([2, 3], codecs)],
    ...fields,
  });
  return putFirstChunk(
    await storeOf({ "zarr.json": V3_GROUP, "a/zarr.json": array }),
    "a",
    VALUES,
    options,
  );
}

export async function valuesOf(store, path = "a", options = undefined) {
  return (await (await openArray(store, path, options)).get()).data;
}

export async function listed(store, prefix) {
  const entries = await Array.fromAsync(store.list(prefix));
  return entries.map(({ key, kind }) => kind === "prefix" ? `${key}/` : key).sort();
}
