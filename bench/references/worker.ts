// PUT stores an object in KV. GET reads a chunk, and answers with what that took.
import { CurrentSet } from "../../src/references/current_set.ts";
import { SetSource } from "../../src/references/set_source.ts";
import { type KvBinding, KvStore, type Store } from "../../src/stores/mod.ts";
import { BufferedObject } from "../../src/stores/stored_object.ts";
import { PREFIX } from "./archive.ts";

let current: CurrentSet | undefined;
let kvReads = 0;
let originReads: string[] = [];

/** The archive's files would take terabytes, so this notes each read and answers with zeros. */
const origin: Store = {
  head: () => Promise.resolve({ size: 2 ** 40 }),
  get(key, options) {
    const { offset, length } = options!.range as { offset: number; length: number };
    originReads.push(`${key} ${offset} ${length}`);
    return Promise.resolve(new BufferedObject({ size: 2 ** 40 }, offset, new Uint8Array(length)));
  },
};

export default {
  async fetch(request: Request, { REFS }: { REFS: KvBinding }): Promise<Response> {
    const [kv, key] = [new KvStore(REFS), new URL(request.url).pathname.slice(1)];
    if (request.method === "PUT") return Response.json(await kv.put(key, await request.bytes()));
    const counted: Store = {
      head: (key, options) => (kvReads++, kv.head(key, options)),
      get: (key, options) => (kvReads++, kv.get(key, options)),
    };
    const allow = [{ prefix: PREFIX, store: origin }];
    current ??= new CurrentSet(new SetSource(counted, "", { allow }), Infinity);
    const snapshot = await current.snapshot();
    [kvReads, originReads] = [0, []];
    await snapshot.get(key);
    return Response.json({ kvReads, originReads, cached: current.cache.bytes });
  },
};
