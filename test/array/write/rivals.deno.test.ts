import { FileStore } from "../../../src/stores/file.ts";
import { expect, test } from "../../harness/mod.ts";
import { startWorkerd } from "../../harness/workerd.ts";
import { range } from "./fixtures.ts";
import { createShared, lostWrites, RIVALS } from "./rivals.ts";
import { runRivals } from "./run_rivals.ts";

test("16 processes that write one shard and append to one array in a folder lose nothing", async () => {
  const folder = await Deno.makeTempDir();
  try {
    const store = new FileStore(`${folder}/new`);
    await createShared(store);
    await runRivals(`${folder}/new`);
    expect(await lostWrites(store)).to.eql([]);
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
});

test("16 requests that do the same on workerd's R2 lose nothing", async () => {
  const worker = await startWorkerd("test/array/write/rival_worker.ts", { r2Buckets: ["BUCKET"] });
  const ask = async (task) => (await fetch(`${worker.url}/${task}`)).json();
  try {
    await ask("create");
    await Promise.all(range(RIVALS).map(ask));
    expect(await ask("lost")).to.eql([]);
  } finally {
    await worker.close();
  }
});
