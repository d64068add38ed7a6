import {
  AlreadyExistsError,
  copy,
  createGroup,
  NotFoundError,
  openArray,
  openGroup,
  PreconditionError,
} from "../../../src/mod.ts";
import { MemoryStore } from "../../../src/stores/mod.ts";
import { expect, rejects, test } from "../../harness/mod.ts";
import { contentsOf, countingArray, dyingAfter, hooked, valuesOf } from "./fixtures.ts";

async function hierarchy(shape = [8], format = 3) {
  const store = new MemoryStore();
  await createGroup(store, "", { format });
  for (const name of ["a", "b"]) {
    await countingArray({ shape, chunkShape: [2], format }, name, store);
  }
  return store;
}

async function cleanCopy(source, options) {
  const store = new MemoryStore();
  await copy(source, store, options);
  return await contentsOf(store);
}

async function interrupted(source, options, writes = 6) {
  const store = new MemoryStore();
  await rejects(
    copy(source, dyingAfter(store, writes), { ...options, concurrency: 1 }),
    Error,
    "killed",
  );
  return store;
}

const unlessAbsent = (promise) =>
  promise.catch((error) => void expect(error).to.be.instanceOf(NotFoundError));

test("killed at any write, an overwriting copy leaves nothing partial that opens, and resumes", async () => {
  const source = await hierarchy();
  for (const options of [{ format: 2 }, { chunkShape: [3], shardShape: [6] }]) {
    const expected = await cleanCopy(source, options);
    for (let writes = 0;; writes++) {
      const store = await hierarchy([4], 2);
      const outcome = await copy(source, dyingAfter(store, writes), { ...options, overwrite: true })
        .catch((error) => void expect(error.message).to.equal("killed"));
      const isGroup = await unlessAbsent(openGroup(store));
      for (const name of ["a", "b"]) {
        const values = await unlessAbsent(valuesOf(store, name));
        if (values || isGroup) expect(values.join()).to.be.oneOf(["1,2,3,4", "1,2,3,4,5,6,7,8"]);
      }
      if (!outcome) await copy(source, store, { ...options, overwrite: true });
      expect(await contentsOf(store)).to.eql(expected);
      if (outcome) break;
    }
  }
});

test("a resumed copy reads and writes only what is left, and its progress counts that", async () => {
  const source = await hierarchy();
  const store = await interrupted(source, {});
  const [reads, progress] = [[], []];
  const watched = hooked(
    source,
    (method, key) => method === "get" && key.includes("/c/") && reads.push(key),
  );
  const result = await copy(watched, store, { onProgress: (state) => progress.push(state) });
  expect(result).to.include({ arrays: 2, groups: 1, objects: 5, resumed: 3 });
  expect(reads).to.have.length(5);
  expect(progress.at(-1)).to.eql({ done: 5, total: 5, bytes: result.bytes });
  expect(await contentsOf(store)).to.eql(await contentsOf(source));
});

test("an array that has changed since is copied afresh, and the others are kept", async () => {
  const source = await hierarchy();
  const store = await interrupted(source, {}, 10);
  await (await openArray(source, "a")).set([[0, 1, 2]], 0);
  expect((await copy(source, store)).resumed).to.be.within(3, 4);
  expect(await contentsOf(store)).to.eql(await contentsOf(source));
});

test("nothing is kept from a source that only looks the same, or that has no ETags", async () => {
  const [one, other] = [new MemoryStore(), new MemoryStore()];
  for (const [i, store] of [one, other].entries()) {
    await countingArray({ shape: [16], chunkShape: [2] }, "", store);
    await (await openArray(store)).set(null, i + 1);
  }
  const store = await interrupted(one, {});
  await copy(other, store);
  expect(await contentsOf(store)).to.eql(await contentsOf(other));
  const untagged = {
    get: one.get.bind(one),
    head: async (key) => await one.head(key) && { size: 1 },
  };
  expect((await copy(untagged, await interrupted(untagged, {}))).resumed).to.equal(0);
});

test("the leftovers of another copy are refused, or with overwrite removed", async () => {
  const source = await hierarchy();
  const store = await interrupted(source, {});
  const options = { chunkShape: [8] };
  await rejects(copy(source, store, options), AlreadyExistsError, "unfinished copy");
  await copy(source, store, { ...options, overwrite: true });
  expect(await contentsOf(store)).to.eql(await cleanCopy(source, options));
});

test("a signal stops a copy, and one whose journal was taken publishes nothing", async () => {
  const [source, store, controller] = [await hierarchy(), new MemoryStore(), new AbortController()];
  const onProgress = () => controller.abort(new Error("enough"));
  await rejects(
    copy(source, store, { signal: controller.signal, onProgress, concurrency: 1 }),
    Error,
    "enough",
  );
  await rejects(
    copy(source, store, { onProgress: () => store.delete(".zarr-edge-copy.json") }),
    PreconditionError,
  );
  await rejects(openArray(store, "a"), NotFoundError);
});
