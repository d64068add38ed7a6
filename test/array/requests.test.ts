import { countChunks } from "../../src/array/read/count_chunks.ts";
import { handleOf } from "../../src/array/zarr_array.ts";
import { InvalidArgumentError, LimitError, openArray, slice } from "../../src/mod.ts";
import { MemoryStore } from "../../src/stores/memory.ts";
import { delay } from "../../src/support/backoff.ts";
import { bytesOf, concat } from "../../src/support/bytes.ts";
import { readableStreamFrom } from "../../src/support/streams.ts";
import { expect, rejects, test } from "../harness/mod.ts";
import { modelArray, product, putArray, range, watch } from "./model_array.ts";

const SHARDED = { shape: [8, 16], grid: [8, 8], inner: [[2, 2]] };

async function watched(store, intercept) {
  const spy = watch(store, intercept);
  const array = await openArray(spy, "a");
  spy.gets.length = 0;
  return { array, gets: spy.gets };
}

test("opening a Zarr v3 array is one request", async () => {
  const spy = watch((await modelArray(SHARDED)).store);
  await openArray(spy, "/a/");
  expect(spy.gets.map(({ key }) => key)).to.deep.equal(["a/zarr.json"]);
});

test("a shard wanted whole is one request, at the array's edge and with a step too", async () => {
  const { array, gets } = await watched((await modelArray({ ...SHARDED, shape: [5, 11] })).store);
  await array.get([slice(null, null, 2)]);
  expect(gets.map(({ key, range }) => [key, range]))
    .to.deep.equal([["a/c/0/0", undefined], ["a/c/0/1", undefined]]);
});

test("part of a shard is its index and one conditional range, and then the range alone", async () => {
  const { store } = await modelArray(SHARDED);
  const { array, gets } = await watched(store);
  await array.get([slice(2, 6), slice(0, 4)]);
  await array.get([0, 0]);
  const { etag } = await store.head("a/c/0/0");
  expect(gets.map(({ range, ifMatch }) => [range, ifMatch])).to.deep.equal([
    [{ suffix: 256 }, undefined],
    [{ offset: 64, length: 96 }, etag],
    [{ offset: 0, length: 16 }, etag],
  ]);
});

test("chunks that lie far apart are separate ranges", async () => {
  const { array, gets } = await watched((await modelArray({ ...SHARDED, padding: 30_000 })).store);
  await array.get([slice(0, 4), slice(0, 4)]);
  expect(gets.slice(1).map(({ range }) => range.length)).to.deep.equal([30_032, 30_032]);
});

test("a nested shard is entered by its own index, unless it is wanted whole", async () => {
  const { store } = await modelArray({ shape: [16], grid: [16], inner: [[4], [1]] });
  const { array, gets } = await watched(store);
  expect([...(await array.get([slice(4, 13)])).data]).to.deep.equal(range(9).map((n) => n + 5));
  expect(gets.map(({ range }) => range)).to.have.deep.members([
    { suffix: 64 },
    { offset: 80, length: 160 },
    { offset: 256, length: 64 },
    { offset: 240, length: 4 },
  ]);
});

test("a range is decoded however its body is cut into pieces", async () => {
  const { store, valuesAt } = await modelArray({ ...SHARDED, padding: 3 });
  for (const size of [1, 7, 16, 50]) {
    const { array } = await watched(store, async (key, options) => {
      const object = await store.get(key, options);
      if (!options.ifMatch) return object;
      const bytes = await object.bytes();
      const pieces = range(Math.ceil(bytes.length / size)).map((i) =>
        bytes.slice(i * size, (i + 1) * size)
      );
      return { ...object, body: readableStreamFrom(pieces) };
    });
    expect((await array.get([slice(6)])).data).to.deep.equal(
      valuesAt(product([range(6), range(16)])),
    );
  }
});

test("a shard too large to hold is one streamed range, and chunks() takes it in slabs", async () => {
  const [count, size] = [40, 2 ** 20];
  const { store } = await modelArray({ shape: [1], grid: [1], inner: [[1]], dataType: "uint8" });
  const metadata = JSON.parse(
    new TextDecoder().decode(await (await store.get("a/zarr.json")).bytes()),
  );
  metadata.codecs[0].configuration.chunk_shape = [size];
  await putArray(store, "a", { shape: [count * size], dataType: "uint8", codecs: metadata.codecs });
  // Every entry points to the same bytes, which the specification allows.
  const index = BigUint64Array.from(range(count).flatMap(() => [0n, BigInt(size)]));
  await store.put("a/c/0", concat([new Uint8Array(size).fill(5), bytesOf(index)]));
  const { array, gets } = await watched(store);
  expect([...(await array.get([slice(1, null, size)])).data]).to.deep.equal(Array(count).fill(5));
  expect(gets.map(({ range }) => range)).to.deep.equal([{ suffix: 640 }, {
    offset: 0,
    length: size,
  }]);
  const seen = [];
  for await (const { coordinates, data } of array.chunks()) {
    seen.push([...coordinates, data.at(-1)]);
  }
  expect(seen).to.deep.equal(range(count).map((i) => [i, 5]));
  expect(gets.length).to.equal(2 + 3);
});

/** The most requests that a read has in flight at once. */
async function peakRequests(store, selection, options) {
  let [running, peak] = [0, 0];
  const { array } = await watched(store, async (key, options) => {
    peak = Math.max(peak, ++running);
    await delay(1);
    running--;
    return store.get(key, options);
  });
  await array.get(selection, options);
  return peak;
}

test("requests and bytes in flight are bounded", async () => {
  const { store } = await modelArray({ shape: [100], grid: [1] });
  expect(await peakRequests(store)).to.equal(32);
  expect(await peakRequests(store, null, { concurrency: 3 })).to.equal(3);
  const spread = await modelArray({
    shape: [4, 8],
    grid: [2, 8],
    inner: [[1, 1]],
    padding: 70_000,
  });
  expect(await peakRequests(spread.store, [null, slice(7)], { concurrency: 5 })).to.equal(5);
  const large = await putArray(new MemoryStore(), "a", {
    shape: [20, 2 ** 21],
    grid: [1, 2 ** 21],
  });
  expect(await peakRequests(large, [null, 0])).to.equal(4);
  await rejects(peakRequests(store, null, { concurrency: 0 }), InvalidArgumentError, "concurrency");
});

test("an AbortSignal stops a read with its reason, and no new request starts", async () => {
  const { store } = await modelArray({ shape: [100], grid: [1] });
  const controller = new AbortController();
  const reason = new Error("enough");
  const { array, gets } = await watched(store, (key, options) => {
    if (key === "a/c/3") controller.abort(reason);
    return key === "a/zarr.json" ? store.get(key) : delay(60_000, options.signal);
  });
  const options = { signal: controller.signal };
  expect(await rejects(array.get(null, options), Error)).to.equal(reason);
  expect(await rejects(array.get([0], options), Error)).to.equal(reason);
  expect(await rejects(array.chunks(null, options).next(), Error)).to.equal(reason);
  expect(gets.length).to.equal(4);
});

test("an array of petabytes costs only what is read of it", async () => {
  const layout = { shape: [1e6, 1e6, 1e3], grid: [10, 10, 10], fill: 3 };
  const { array, gets } = await watched(await putArray(new MemoryStore(), "a", layout));
  await rejects(array.get(), LimitError, '"a"', "[1000000, 1000000, 1000]", "chunks()");
  expect(countChunks(handleOf(array), [slice(5, null, 20), slice(5, 16)])).to.equal(5e4 * 2 * 100);
  expect(gets).to.deep.equal([]);
  expect([...(await array.get([-1, -1, slice(-2, null)])).data]).to.deep.equal([3, 3]);
  expect(gets.map(({ key }) => key)).to.deep.equal(["a/c/99999/99999/99"]);
  expect((await array.chunks().next()).value.shape).to.deep.equal([10, 10, 10]);
  expect(gets.length).to.be.below(5000);
});
