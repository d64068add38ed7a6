// `/leave` starts a read and answers while it is under way, so workerd drops the read.
import { MemoryStore } from "../../src/stores/memory.ts";
import { delay } from "../../src/support/backoff.ts";
import { filesWith, manyChunks, publish, served, watched } from "./fixtures.ts";

let store, stall;

async function slowWhereAsked(method, key) {
  if (method !== "get" || !stall || !key.endsWith(stall.ending)) return;
  stall.arrived.resolve();
  stall = undefined;
  await delay(60_000);
}

export default {
  async fetch(request) {
    const { pathname, search } = new URL(request.url);
    if (pathname !== "/leave") return new Response((await store.get("a/1")).body);
    const kv = watched(new MemoryStore(), slowWhereAsked);
    await publish(kv, manyChunks(10));
    store = served(kv, watched(await filesWith({}), slowWhereAsked));
    const { arrived } = stall = { ending: search.slice(1), arrived: Promise.withResolvers() };
    store.get("a/1");
    await arrived.promise;
    return new Response("left");
  },
};
