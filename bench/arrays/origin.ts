// A plain static server with ranges and ETags, as a bucket is, over the benchmarks' arrays.
import { createArray } from "../../src/mod.ts";
import { MemoryStore } from "../../src/stores/memory.ts";
import { delay } from "../../src/support/backoff.ts";
import { bytesOf } from "../../src/support/bytes.ts";
import { smoothField } from "../support/workload.ts";
import { type DatasetName, DATASETS } from "./datasets.ts";
import { objectsBelow } from "./objects_below.ts";

export async function storeDataset(name: DatasetName): Promise<MemoryStore> {
  const { label: _, ...layout } = DATASETS[name];
  const store = new MemoryStore();
  const array = await createArray(store, "", layout);
  await array.set(null, { data: smoothField(layout.shape, layout), shape: layout.shape });
  return store;
}

function rangeOf(request: Request) {
  const [, first, last] = /^bytes=(\d*)-(\d+)$/.exec(request.headers.get("range") ?? "") ?? [];
  if (!last) return undefined;
  return first ? { offset: +first, length: +last - +first + 1 } : { suffix: +last };
}

/** Serves a dataset at `/<milliseconds of delay>/<key>`. */
export async function startOrigin(dataset: DatasetName) {
  const store = await storeDataset(dataset);
  let requests = 0;
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    requests++;
    const [, wait, ...names] = new URL(request.url).pathname.split("/");
    await delay(Number(wait));
    const range = rangeOf(request);
    const object = await store.get(names.join("/"), { range });
    if (!object) return new Response(null, { status: 404 });
    const { offset, length } = object.range;
    const headers = new Headers({
      etag: `"${object.etag}"`,
      "content-type": "application/octet-stream",
    });
    if (range) {
      headers.set("content-range", `bytes ${offset}-${offset + length - 1}/${object.size}`);
    }
    return new Response(bytesOf(await object.bytes()), { status: range ? 206 : 200, headers });
  });
  return {
    keys: (await Array.fromAsync(objectsBelow(store, ""))).map(({ key }) => key),
    urlWithDelay: (milliseconds: number) => `http://127.0.0.1:${server.addr.port}/${milliseconds}`,
    countRequests: () => requests,
    [Symbol.asyncDispose]: () => server.shutdown(),
  };
}
