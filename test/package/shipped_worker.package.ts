import { gzipSync } from "node:zlib";
import { createArray } from "../../src/mod.ts";
import { MemoryStore } from "../../src/stores/mod.ts";
import { expect, test } from "../harness/mod.ts";
import { bootWorkerd } from "../harness/workerd.ts";
import { buildWithWrangler } from "../harness/wrangler.ts";

test(
  "the worker that wrangler builds is under 400 KB gzipped, and decodes with no Node",
  async () => {
    const modules = await buildWithWrangler("workers/wrangler.jsonc");
    expect(modules.map(({ type }) => type)).to.eql(["ESModule", "CompiledWasm"]);
    expect(modules.reduce((size, { contents }) => size + gzipSync(contents).length, 0)).to.be.below(
      400_000,
    );

    const store = new MemoryStore();
    await (await createArray(store, "", { shape: [300], dataType: "int16" })).set([], -7);
    const worker = await bootWorkerd({
      modules,
      modulesRoot: "/",
      r2Buckets: ["DATA"],
      bindings: { ZARR_EDGE: { mounts: { data: { source: "r2://DATA" } } } },
    });
    try {
      const bucket = await worker.miniflare.getR2Bucket("DATA");
      for (const key of ["zarr.json", "c/0"]) {
        await bucket.put(
          key,
          await (await store.get(key)).bytes(),
        );
      }
      expect((await (await fetch(`${worker.url}/slice/data?select=-2:`)).json()).data).to.eql([
        -7,
        -7,
      ]);
      expect(await (await fetch(`${worker.url}/browse/data`)).text()).to.include("int16");
    } finally {
      await worker.close();
    }
  },
  { timeout: 600_000 },
);
