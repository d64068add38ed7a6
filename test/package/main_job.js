// What a user's project does with the installed package: write a sharded array, and serve it.
import { createArray, openArray } from "@zarr-edge/core";
import { zarritaCodecs } from "@zarr-edge/core/codecs";
import { createHandler } from "@zarr-edge/core/edge";
import { ReferenceStore } from "@zarr-edge/core/references";
import { HttpStore } from "@zarr-edge/core/stores";

export async function mainJob(store) {
  const shape = [4, 4];
  const options = { shape, dataType: "uint16", chunkShape: [2, 2], shardShape: shape };
  const array = await createArray(store, "air", { ...options, compressor: "zstd" });
  await array.set([], { data: Uint16Array.from(Array(16).keys()), shape });

  const handler = createHandler({ mounts: { ocean: store } });
  const fetch = (url, init) => handler(new Request(url, init));
  const served = await openArray(new HttpStore("http://127.0.0.1/v3/ocean", { fetch }), "air");
  return {
    shardShape: served.shardShape ?? null,
    row: [...(await served.get([2])).data],
    column: (await (await fetch("http://127.0.0.1/slice/ocean/air?select=:,1")).json()).data,
    others: [typeof zarritaCodecs, typeof ReferenceStore],
  };
}
