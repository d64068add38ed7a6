import { createArray, openArray, slice, StoreError } from "../../../src/mod.ts";
import { MemoryStore } from "../../../src/stores/memory.ts";
import { UncertainWriteError } from "../../../src/stores/store_errors.ts";
import { delay } from "../../../src/support/backoff.ts";
import { expect, rejects, test } from "../../harness/mod.ts";
import { countingArray, intercepted, range, stored } from "./fixtures.ts";
import { createShared, lostWrites, RIVALS, writeAsRival } from "./rivals.ts";

/** Runs `rival` once, just before the first write that matches. */
function withRival(store, write, rival, more) {
  let hasRun = false;
  return intercepted(store, async (method, key) => {
    if (hasRun || `${method} ${key}` !== write) return;
    hasRun = true;
    await rival(await openArray(store, "a"));
  }, more);
}

test("writers in one process lose nothing, even where the store has no conditions", async () => {
  const conditional = new MemoryStore();
  const behind = new MemoryStore();
  const plain = intercepted(behind, undefined, {
    atomic: undefined,
    put: (key, bytes) => delay(0).then(() => behind.put(key, bytes)),
  });
  for (const store of [conditional, plain]) {
    await createShared(store);
    await Promise.all(range(RIVALS).map((rival) => writeAsRival(store, rival)));
    expect(await lostWrites(store)).to.eql([]);
  }
});

test("appends through one object leave it with the whole shape", async () => {
  const { array } = await countingArray({ shape: [1], chunkShape: [2] });
  const starts = await Promise.all(range(5).map((i) => array.append({ data: [i], shape: [1] })));
  expect([...(await array.get([starts])).data]).to.eql(range(5));
});

test("a set through an older object keeps what was appended to its last chunk", async () => {
  const { store, array } = await countingArray({ shape: [3], chunkShape: [4] });
  await (await openArray(store, "a")).append({ data: [4], shape: [1] });
  await array.set(null, 0);
  expect(await stored(store)).to.eql([0, 0, 0, 4]);
});

test("where a delete has no condition, emptying a chunk does not race one against a rival", async () => {
  for (const layout of [{ chunkShape: [2] }, { chunkShape: [1], shardShape: [2] }]) {
    const { store, array } = await countingArray({ shape: [2], ...layout });
    await array.set([1], 0);
    const likeR2 = withRival(store, "put a/c/0", (other) => other.set([1], 7), {
      atomic: { put: true, delete: false },
    });
    const ours = await openArray(likeR2, "a");
    await ours.set([0], 0);
    expect(await stored(store)).to.eql([0, 7]);
    await ours.set([1], 0);
    expect(await stored(store)).to.eql([0, 0]);
    expect(likeR2.writes).not.to.include("delete a/c/0");
  }
});

test("the clearing after a shrink spares what a rival has appended since", async () => {
  for (const write of ["put a/c/0", "delete a/c/1"]) {
    const { store } = await countingArray({ shape: [4], chunkShape: [2] });
    const racing = withRival(store, write, (other) => other.append({ data: [7, 8], shape: [2] }));
    await (await openArray(racing, "a")).resize([1], { concurrency: 1 });
    await (await openArray(store, "a")).resize([4]);
    expect(await stored(store)).to.eql([1, 7, 8, 0]);
  }
});

test("a write that R2 throttles waits as long as it is told", async () => {
  const { store } = await countingArray({ shape: [2] });
  const times = [];
  const throttled = intercepted(store, (_, key, count) => {
    times.push(Date.now());
    if (count === 1) {
      throw new StoreError("slow down", { key, status: 429, transient: true, retryAfter: 0.05 });
    }
  });
  await (await openArray(throttled, "a")).set([slice(1)], 9);
  expect(times[1] - times[0]).to.be.at.least(45);
  expect(await stored(store)).to.eql([9, 2]);
});

test("after a write whose answer was lost, set and create try again, and append does not", async () => {
  const store = new MemoryStore();
  const seen = new Set();
  const lossy = intercepted(store, undefined, {
    async put(key, ...rest) {
      const info = await store.put(key, ...rest);
      if (seen.has(key)) return info;
      seen.add(key);
      throw new UncertainWriteError("no answer", { key, transient: true });
    },
  });
  const array = await createArray(lossy, "a", { shape: [2], dataType: "int8" });
  await array.set([0], 1);
  seen.clear();
  await rejects(array.append({ data: [5], shape: [1] }), StoreError, "no answer");
  expect(await stored(store)).to.eql([1, 0, 0]);
});
