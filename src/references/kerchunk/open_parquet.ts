import { joinKey } from "../../support/keys.ts";
import type { PartCache } from "../part_cache.ts";
import { type SetSource, stampOf, vanished } from "../set_source.ts";
import { readParquetLayout } from "./parquet_layout.ts";
import { ParquetSet } from "./parquet_set.ts";

export async function openParquet(
  { store, key: path, sparse }: SetSource,
  cache: PartCache,
  signal?: AbortSignal,
): Promise<ParquetSet> {
  const key = joinKey(path, ".zmetadata");
  const object = await store.get(key, { signal });
  if (!object) throw vanished(key);
  const layout = await readParquetLayout(object, key, signal);
  return new ParquetSet(await stampOf(object), { store, path, layout, sparse }, cache);
}
