import { CorruptDataError, openArray, slice, StoreError } from "../../src/mod.ts";
import { delay } from "../../src/support/backoff.ts";
import { bytesOf, concat } from "../../src/support/bytes.ts";
import { readableStreamFrom } from "../../src/support/streams.ts";
import { expect, rejects, test } from "../harness/mod.ts";
import { modelArray, watch } from "./model_array.ts";

// The padding keeps each chunk a request of its own.
const SHARD = { shape: [8], grid: [8], inner: [[2]], padding: 70_000 };
const FIRST_SIX = [slice(6)];

const read = async (array, selection) => [...(await array.get(selection)).data];

const withoutVersion = (object) =>
  object &&
  { size: object.size, range: object.range, body: object.body, bytes: () => object.bytes() };

/** Reads three chunks, and runs `change` just before the second one is fetched. */
async function readAcross(change, get = (store, key, options) => store.get(key, options)) {
  const { store } = await modelArray(SHARD);
  const spy = watch(store, async (key, options) => {
    if (spy.gets.length === 4) await change(store);
    return get(store, key, options);
  });
  return [...(await (await openArray(spy, "a")).get(FIRST_SIX, { concurrency: 1 })).data];
}

const rewrite = (options) => (store) =>
  modelArray({ ...SHARD, store, reversed: true, value: (n) => 100 + n, ...options });

test("a shard that is rewritten during a read is read again, whole and of one version", async () => {
  expect(await readAcross(rewrite({ omit: ([n], depth) => depth === 1 && n === 0 })))
    .to.deep.equal([0, 0, 102, 103, 104, 105]);
});

test("a shard that is deleted during a read gives fill values throughout", async () => {
  expect(await readAcross((store) => store.delete("a/c/0"))).to.deep.equal([0, 0, 0, 0, 0, 0]);
});

test("a rewrite is noticed where the store ignores conditions, or has no versions", async () => {
  const unconditional = (store, key, { range }) => store.get(key, { range });
  const unversioned = (...args) => unconditional(...args).then(withoutVersion);
  for (const get of [unconditional, unversioned]) {
    for (const padding of [SHARD.padding, 0]) {
      expect(await readAcross(rewrite({ padding }), get)).to.deep.equal([
        100,
        101,
        102,
        103,
        104,
        105,
      ]);
    }
  }
});

test("a remembered index hides neither a rewrite nor a chunk written since", async () => {
  const { store } = await modelArray({ ...SHARD, omit: ([n]) => n === 4 });
  const array = await openArray(store, "a");
  expect(await read(array, [slice(3, 5)])).to.deep.equal([4, 0]);
  await modelArray({ ...SHARD, store });
  expect(await read(array, [4])).to.deep.equal([5]);
  await rewrite()(store);
  expect(await read(array, [0])).to.deep.equal([100]);
});

test("a shard that never stops changing is a transient error", async () => {
  const { store } = await modelArray({ ...SHARD, padding: 0 });
  const spy = watch(
    store,
    (key, options) => store.get(key, { ...options, ifMatch: options.ifMatch && "old" }),
  );
  const error = await rejects((await openArray(spy, "a")).get([0]), StoreError, "a/c/0", "changed");
  expect(error.transient).to.equal(true);
});

test("a short, long or empty chunk is an error that names its key", async () => {
  const { store } = await modelArray({ shape: [4], grid: [2] });
  const array = await openArray(store, "a");
  for (const size of [0, 4, 7, 9, 16, 2 ** 24 + 1024]) {
    await store.put("a/c/1", new Uint8Array(size));
    expect((await rejects(array.get(), CorruptDataError, "a/c/1")).key).to.equal("a/c/1");
    await rejects(array.chunks().next(), CorruptDataError, "a/c/1");
  }
});

test("a cut shard, or an entry of the wrong size, is an error that names its key", async () => {
  const { store } = await modelArray({ shape: [4], grid: [4], inner: [[2]] });
  const whole = await (await store.get("a/c/0")).bytes();
  const withIndex = (...pairs) =>
    concat([whole.subarray(0, 16), bytesOf(BigUint64Array.of(...pairs))]);
  const shards = [
    new Uint8Array(),
    whole.subarray(0, 20),
    whole.subarray(0, -1),
    withIndex(0n, 4n, 8n, 8n),
    withIndex(0n, 0n, 8n, 8n),
    withIndex(12n, 8n, 8n, 8n),
  ];
  for (const shard of shards) {
    await store.put("a/c/0", shard);
    const array = await openArray(store, "a");
    for (const selection of [null, [0]]) {
      await rejects(array.get(selection), CorruptDataError, "a/c/0");
    }
  }
});

test("a body that ends early is an error, and not fill values", async () => {
  const { store } = await modelArray({ ...SHARD, padding: 0 });
  const spy = watch(store, async (key, options) => {
    const object = await store.get(key, options);
    if (!options.ifMatch) return object;
    return { ...object, body: readableStreamFrom([(await object.bytes()).subarray(0, -1)]) };
  });
  await rejects((await openArray(spy, "a")).get(FIRST_SIX), StoreError, "a/c/0", "ended early");
});

test("one failed request fails the read at once, and cancels the others", async () => {
  const { store } = await modelArray({ shape: [100], grid: [1] });
  const refusal = new StoreError("refused");
  const spy = watch(store, (key, { signal }) => {
    if (key === "a/zarr.json") return store.get(key);
    return key === "a/c/5" ? Promise.reject(refusal) : delay(600_000, signal);
  });
  expect(await rejects((await openArray(spy, "a")).get(), StoreError)).to.equal(refusal);
  expect(spy.gets.length).to.be.below(34);
});
