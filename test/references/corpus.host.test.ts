import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { createStorage } from "unstorage";
import denoKv from "unstorage/drivers/deno-kv";
import { FileStore } from "../../src/stores/file.ts";
import { UnstorageStore } from "../../src/stores/unstorage.ts";
import { runtime, test } from "../harness/mod.ts";
import { expectCorpus } from "./corpus.ts";

test("the corpus's kerchunk arrays read from a folder, with their pages in Deno KV or a new folder", async () => {
  const folder = await mkdtemp(`${tmpdir()}/zarr-edge-`);
  const storage = runtime === "deno" && createStorage({ driver: denoKv({ path: `${folder}/kv` }) });
  try {
    const kv = storage ? new UnstorageStore(storage) : new FileStore(`${folder}/pages`);
    await expectCorpus(new FileStore(`${folder}/files`), kv);
  } finally {
    if (storage) await storage.dispose();
    await rm(folder, { recursive: true });
  }
});
