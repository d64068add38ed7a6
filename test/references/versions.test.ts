import {
  CorruptDataError,
  MetadataError,
  NotFoundError,
  StoreError,
  UnsupportedError,
} from "../../src/errors.ts";
import { pruneReferences, ReferenceStore } from "../../src/references/mod.ts";
import { MemoryStore } from "../../src/stores/memory.ts";
import { utf8 } from "../../src/support/bytes.ts";
import { expect, rejects, test } from "../harness/mod.ts";
import { namesIn, textAt } from "../stores/contract.ts";
import { allKeys, filesWith, manyChunks, publish, served, watched } from "./fixtures.ts";

const POINTER = "set/.zrefs";
const bytesAt = async (store, key) => (await store.get(key)).bytes();

test("a cold chunk costs one read of the set and one of its file, and the pointer is written last", async () => {
  const [kv, files] = [watched(new MemoryStore()), watched(await filesWith({}))];
  const progress = [];
  const result = await publish(kv, manyChunks(20_000), { onProgress: (p) => progress.push(p) });
  expect(result).to.include({ references: 20_000, pages: 5 });
  expect(result.prefixes).to.eql(["r2://DATA/"]);
  const written = kv.log.filter(({ method }) => method === "put").map(({ key }) => key);
  expect([written.length, new Set(written).size, written.at(-1)]).to.eql([7, 7, POINTER]);
  expect(progress.at(-1)).to.eql({ phase: "writing", done: 20_000, total: 20_000 });

  const store = served(kv, files);
  await store.snapshot();
  for (const chunk of [0, 15_001, 19_992, 9_999]) {
    kv.log.length = files.log.length = 0;
    expect(await textAt(store, `a/${chunk}`)).to.equal(`${chunk % 10}`);
    expect([kv.log.length, files.log.length]).to.eql([1, 1]);
  }
});

test("listing a group passes over the pages of its arrays", async () => {
  const kv = watched(new MemoryStore());
  await publish(kv, { ...manyChunks(20_000), refs: { "a.b": "", "a0": "", "b/0": "" } });
  const store = await served(kv, new MemoryStore()).snapshot();
  kv.log.length = 0;
  expect(await namesIn(store, "")).to.eql(["a.b", "a/", "a0", "b/"]);
  expect(kv.log).to.have.length(2);
  expect(await namesIn(store, "a")).to.have.length(20_000);
});

test("a sparse array takes pages for the chunks that it has", async () => {
  const kv = new MemoryStore();
  const { pages } = await publish(kv, { "a/0.0": "first", "a/999999999.999999999": "last" });
  const store = served(kv, kv);
  expect([pages, await textAt(store, "a/999999999.999999999"), await store.get("a/5.5")])
    .to.eql([1, "last", undefined]);
});

test("a missing page is a transient fault, and is not remembered", async () => {
  let isHidden = true;
  const kv = watched(new MemoryStore(), (method, key) => {
    if (isHidden && method === "get" && key.endsWith("/0")) return { answer: undefined };
  });
  await publish(kv, manyChunks(10));
  const store = served(kv, await filesWith({}));
  for (
    const read of [() => store.get("a/1"), () => store.head("a/11"), () => namesIn(store, "a")]
  ) {
    expect((await rejects(read, StoreError, "is missing")).transient).to.equal(true);
  }
  isHidden = false;
  expect(await textAt(store, "a/1")).to.equal("1");
});

test("a damaged or misplaced page, index or pointer is an error", async () => {
  const [kv, files] = [new MemoryStore(), await filesWith({})];
  const { version } = await publish(kv, manyChunks(5000));
  const [page, other, index] = [0, 1, "index"].map((name) => `set/${version}/${name}`);
  const pointer = await textAt(kv, POINTER);
  for (
    const [key, bytes, type, cause] of [
      [page, await bytesAt(kv, other), CorruptDataError, "checksum"],
      [page, (await bytesAt(kv, page)).subarray(0, -1), CorruptDataError, "checksum"],
      [index, new Uint8Array(), CorruptDataError, "checksum"],
      [POINTER, utf8(pointer.replace(version, "../other")), CorruptDataError, "at version"],
      [POINTER, utf8('{"format": 2}'), UnsupportedError, "format 2"],
    ]
  ) {
    const original = await bytesAt(kv, key);
    await kv.put(key, bytes);
    await rejects(served(kv, files).get("a/1"), type, key, cause);
    await kv.put(key, original);
  }
  await rejects(new ReferenceStore(kv, "elsewhere").get("a/1"), StoreError, "no references");
});

test("a store moves to a new version only when it is there, and never back", async () => {
  const stale = new Map();
  const kv = watched(new MemoryStore(), (method, key) => method === "get" && stale.get(key)?.());
  const files = await filesWith({});
  await publish(kv, manyChunks(10));
  const [eager, lazy] = [served(kv, files, { maxAge: 0 }), served(kv, files)];
  const [old, oldPointer] = [await eager.snapshot(), await kv.get(POINTER)];
  const { etag } = await lazy.head("a/1");
  expect(await eager.snapshot()).to.equal(old);

  const { version } = await publish(kv, manyChunks(10, 5));
  stale.set(`set/${version}/index`, () => ({ answer: undefined }));
  expect(await textAt(eager, "a/1")).to.equal("1");
  expect((await rejects(served(kv, files).get("a/1"), StoreError)).transient).to.equal(true);
  stale.clear();
  expect(await textAt(eager, "a/1")).to.equal("6");
  expect((await eager.head("a/1")).etag).not.to.equal(etag);
  expect([await textAt(old, "a/1"), await textAt(lazy, "a/1")]).to.eql(["1", "1"]);

  stale.set(POINTER, () => ({ answer: oldPointer }));
  expect(await textAt(eager, "a/1")).to.equal("6");
  stale.set(POINTER, () => ({ answer: undefined }));
  expect((await rejects(eager.get("a/1"), StoreError)).transient).to.equal(true);
});

test("a mounted file is read again when it changes, and only then", async () => {
  const files = await filesWith({ a: "old" });
  const store = new ReferenceStore(files, "refs.json", { maxAge: 0 });
  expect(await store.snapshot()).to.equal(await store.snapshot());
  await files.put("refs.json", utf8('{"a": "new"}'));
  expect(await textAt(store, "a")).to.equal("new");
});

test("an import that fails publishes nothing and leaves nothing", async () => {
  const [memory, files] = [new MemoryStore(), await filesWith({})];
  await publish(memory, manyChunks(10));
  const before = await allKeys(memory);
  const next = manyChunks(9000, 5);
  const refusing = watched(memory, (method, key) => {
    if (method === "put" && key.endsWith("/2")) throw new StoreError("full");
  });
  await rejects(publish(refusing, next), StoreError, "full");
  const controller = new AbortController();
  const onProgress = ({ phase }) => phase === "writing" && controller.abort(new RangeError("stop"));
  await rejects(publish(memory, next, { onProgress, signal: controller.signal }), RangeError);
  const late = { ...next, refs: { "z/0": ["ftp://host/file", 0, 1] } };
  await rejects(publish(memory, late), MetadataError, '"z/0"', "ftp://host/file");
  await rejects(publish(memory, {}), MetadataError, "no references");
  expect(await allKeys(memory)).to.eql(before);
  expect(await textAt(served(memory, files), "a/1")).to.equal("1");
});

test("an import waits out a pointer that was written less than a second ago", async () => {
  let refusals = 1;
  const kv = watched(new MemoryStore(), (method, key) => {
    if (method !== "put" || key !== POINTER || refusals-- <= 0) return;
    throw new StoreError("429", { transient: true });
  });
  await publish(kv, { a: "text" });
  expect(await textAt(served(kv, kv), "a")).to.equal("text");
});

test("pruning spares the current version, recent ones and imports in progress", async () => {
  const kv = new MemoryStore();
  const day = 24 * 3600_000;
  const [dead, running, later] = [-2 * day, -day / 4, 1000]
    .map((age) => `v${Date.now() + age}-000000000000`);
  for (const folder of [dead, running, later, "notes"]) await kv.put(`set/${folder}/0`, utf8("x"));
  await rejects(pruneReferences(kv, { path: "set" }), NotFoundError);
  const first = await publish(kv, manyChunks(10));
  const reader = await served(kv, await filesWith({})).snapshot();
  const second = await publish(kv, manyChunks(10, 5));

  expect(await pruneReferences(kv, { path: "set" })).to.eql([dead]);
  expect(await textAt(reader, "a/1")).to.equal("1");
  const unlisted = { ...watched(kv), list: undefined };
  expect(await pruneReferences(unlisted, { path: "set", grace: 0 })).to.eql([first.version]);
  expect(await pruneReferences(kv, { path: "set", grace: 0 })).to.eql([]);
  expect(await namesIn(kv, "set")).to.have.members(
    [POINTER, ...[running, later, "notes", second.version].map((name) => `set/${name}/`)],
  );
});

test("pruning by a stale pointer spares what came after it, however old", async () => {
  const kv = new MemoryStore();
  const [known, current] = ["v1000000000000-000000000000", "v1000000000001-000000000000"];
  const pointer = { format: 1, version: known, index: "", pages: 1, references: 1, replaced: [] };
  await kv.put(POINTER, utf8(JSON.stringify(pointer)));
  await kv.put(`set/${current}/0`, utf8("x"));
  expect(await pruneReferences(kv, { path: "set", grace: 0 })).to.eql([]);
});
