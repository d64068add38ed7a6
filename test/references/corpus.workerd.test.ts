import { KvStore, R2Store } from "../../src/stores/mod.ts";
import { host, test } from "../harness/mod.ts";
import { expectCorpus } from "./corpus.ts";

test("the corpus's kerchunk arrays read with their pages in KV and their files in R2", () => {
  const options = { prefix: crypto.randomUUID() };
  return expectCorpus(
    new R2Store(host.bindings.BUCKET, options),
    new KvStore(host.bindings.KV, options),
  );
});
