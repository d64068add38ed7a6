// Answers each request with the R2 and Cache API calls that it made, background work included.
import { createHandler, type Handler } from "../../src/edge/mod.ts";
import { type R2Binding, R2Store } from "../../src/stores/mod.ts";
import { writeArray } from "./dataset.ts";

let calls = { bucket: 0, cache: 0 };

function counting<T extends object>(target: T, counter: keyof typeof calls): T {
  return new Proxy(target, {
    get(_, name) {
      const method: unknown = Reflect.get(target, name);
      if (typeof method !== "function") return method;
      return (...args: unknown[]) => {
        calls[counter]++;
        return Reflect.apply(method, target, args);
      };
    },
  });
}

let handler: Handler | undefined;

export default {
  async fetch(request: Request, { BUCKET }: { BUCKET: R2Binding }): Promise<Response> {
    if (!handler) {
      await writeArray(new R2Store(BUCKET), "a", 4096, 2);
      const open = caches.open.bind(caches);
      caches.open = async (name) => counting(await open(name), "cache");
    }
    if (!handler || request.headers.has("x-new-isolate")) {
      const store = new R2Store(counting(BUCKET, "bucket"));
      handler = createHandler({ mounts: { m: { store, maxAge: 3, cacheKey: "counted" } } });
    }
    calls = { bucket: 0, cache: 0 };
    const background: Promise<unknown>[] = [];
    const response = await handler(request, {}, { waitUntil: (work) => background.push(work) });
    await response.arrayBuffer();
    for (const work of background) await work;
    return Response.json(calls, { status: response.ok ? 200 : response.status });
  },
};
