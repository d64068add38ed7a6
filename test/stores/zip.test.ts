import * as fc from "fast-check";
import { zipSync } from "fflate/browser";
import {
  CorruptDataError,
  NotFoundError,
  PreconditionError,
  StoreError,
  UnsupportedError,
  ZarrError,
} from "../../src/errors.ts";
import { MemoryStore, ZipStore } from "../../src/stores/mod.ts";
import { BufferedObject } from "../../src/stores/stored_object.ts";
import { dataViewOf, decodeBase64, utf8 } from "../../src/support/bytes.ts";
import { toBytes } from "../../src/support/streams.ts";
import { expect, rejects, test } from "../harness/mod.ts";
import { expectBytes, filled, namesIn, pattern, readContract, textAt } from "./contract.ts";
import fixtures from "./fixtures/zips.json" with { type: "json" };

const TEXT = "0123456789".repeat(20);
const holding = (bytes) => filled(new MemoryStore(), { "x.zip": bytes });
const zipOf = async (bytes) => new ZipStore(await holding(bytes), "x.zip");
const texts = (entries) =>
  zipSync(Object.fromEntries(Object.entries(entries).map(([key, text]) => [key, utf8(text)])));
const directoryOffset = (zip) => dataViewOf(zip).getUint32(zip.length - 6, true);

readContract("ZipStore, stored,", (objects) => zipOf(zipSync(objects, { level: 0 })));
readContract("ZipStore, deflated,", (objects) => zipOf(zipSync(objects, { level: 1 })));
readContract("ZipStore.open, with a top folder,", async (objects) => {
  const entries = { "x.zarr": { ...objects }, __MACOSX: { a: utf8("") } };
  // Or "odd" would be the one folder that holds everything.
  if ("odd/a b" in objects) entries["x.zarr"].sibling = utf8("");
  return ZipStore.open(await holding(zipSync(entries)), "x.zip");
});

test("ZipStore reads what Python's zipfile writes", async () => {
  const { bzip2, ...readable } = fixtures;
  for (const [name, base64] of Object.entries(readable)) {
    const store = await zipOf(decodeBase64(base64));
    expect(await namesIn(store, "a"), name).to.eql(["a/deflated", "a/stored"]);
    for (const key of ["a/stored", "a/deflated"]) {
      expect(await textAt(store, key), name).to.equal(TEXT);
      expect(await textAt(store, key, { range: { suffix: 3 } }), name).to.equal("789");
    }
  }
  await rejects((await zipOf(decodeBase64(bzip2))).get("a"), UnsupportedError, "method 12");
});

test("ZipStore keeps names as stored, and open finds the top folder", async () => {
  const files = await holding(texts({ "./d/x.zarr/a": "1", "d\\x.zarr\\b\\c": "2", "../up": "3" }));
  expect(await namesIn(new ZipStore(files, "x.zip"), "")).to.eql(["d/"]);
  const store = await ZipStore.open(files, "x.zip");
  expect(await namesIn(store, "")).to.eql(["a", "b/"]);
  expect([await textAt(store, "b/c"), await textAt(store, "d/x.zarr/b/c")]).to.eql(["2", "2"]);
  expect(await namesIn(store, "d/x.zarr/b")).to.eql(["d/x.zarr/b/c"]);
  const nested = await ZipStore.open(await holding(texts({ "a/b": "1", "a/a/b": "2" })), "x.zip");
  expect(await textAt(nested, "a/b")).to.equal("2");
  await rejects(ZipStore.open(files, "y.zip"), NotFoundError, "y.zip");
  await rejects(new ZipStore(files, "y.zip").get("a"), StoreError, "y.zip");
});

test("ZipStore reads its directory once, and an entry with one read", async () => {
  const files = await holding(zipSync({ a: pattern(100_000), b: pattern(100_000) }, { level: 0 }));
  const lengths = [];
  const get = async (...call) => {
    const object = await files.get(...call);
    lengths.push(object.range.length);
    return object;
  };
  const store = new ZipStore({ get }, "x.zip");
  await Promise.all(Array.from({ length: 20 }, () => store.get("a")));
  expect(lengths.splice(0)).to.have.length(21);
  for (let i = 0; i < 2; i++) await store.get("b", { range: { offset: 5, length: 7 } });
  expect(lengths.slice(1)).to.eql([7, 7]);
});

test("ZipStore follows a file that is replaced", async () => {
  const files = await holding(texts({ a: "first" }));
  const store = new ZipStore(files, "x.zip");
  const { etag } = await store.get("a", { range: { suffix: 2 } });
  await files.put("x.zip", texts({ b: "new", a: "second" }));
  expect(await textAt(store, "b")).to.equal("new");
  await rejects(store.get("a", { ifMatch: etag }), PreconditionError, '"a"');
  await files.put("x.zip", texts({ a: "the third one" }));
  expect(await textAt(store, "a", { range: { offset: 10 } })).to.equal("one");
  await files.delete("x.zip");
  await rejects(store.get("absent"), StoreError, "no zip file");
});

test("ZipStore gives no stale range over a store with no versions", async () => {
  const versionOf = (a, b) => zipSync({ a: pattern(a), b: pattern(b) }, { level: 0 });
  const files = await holding(versionOf(10, 90));
  const get = async (key, options) => {
    const { size, range, buffer } = await files.get(key, options);
    return new BufferedObject({ size }, range.offset, buffer);
  };
  const store = new ZipStore({ get }, "x.zip");
  const read = async () => (await store.get("b", { range: { offset: 1, length: 5 } })).bytes();
  await read();
  await files.put("x.zip", versionOf(20, 80));
  expectBytes(await read(), pattern(6).subarray(1));
});

test("ZipStore checks a large entry before its last bytes are seen", async () => {
  const data = new Uint8Array(9 * 2 ** 20);
  data.set(pattern(1000), data.length - 1000);
  for (const level of [0, 1]) {
    const zip = zipSync({ a: data }, { level });
    const tail = await (await zipOf(zip)).get("a", { range: { suffix: 900 } });
    expectBytes(await tail.bytes(), pattern(1000).subarray(100));
    expect((await toBytes((await (await zipOf(zip)).get("a")).body)).length).to.equal(data.length);
    zip[directoryOffset(zip) + 16] = ++zip[14];
    const object = await (await zipOf(zip)).get("a");
    await rejects(toBytes(object.body), CorruptDataError, '"a"', "checksum");
  }
});

test("ZipStore stops an entry that inflates past its stated size", async () => {
  const zip = zipSync({ bomb: new Uint8Array(2 ** 20) });
  dataViewOf(zip).setUint32(directoryOffset(zip) + 24, 100, true);
  await rejects((await zipOf(zip)).get("bomb"), CorruptDataError, "should have 100 bytes");
  dataViewOf(zip).setUint32(directoryOffset(zip) + 24, 2 ** 31, true);
  await rejects((await zipOf(zip)).get("bomb"), CorruptDataError, "cannot hold");
});

test("ZipStore answers a damaged file with the right bytes or one of our errors", async () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(0, 255))), {
    minLength: 1,
    maxLength: 3,
  });
  const names = fc.constantFrom("plain", "zip64", "streamed", "prefixed zip64");
  const property = fc.asyncProperty(names, edits, fc.nat(2000), async (name, changes, cut) => {
    const bytes = decodeBase64(fixtures[name]);
    for (const [at, value] of changes) bytes[at % bytes.length] = value;
    const store = await zipOf(bytes.subarray(0, cut));
    for (const key of ["a/stored", "a/deflated"]) {
      const outcome = await textAt(store, key).catch((error) => error);
      if (outcome instanceof Error) expect(outcome).to.be.instanceOf(ZarrError);
      // A name has no checksum, so absence is right only when the directory no longer has it.
      else if (outcome === undefined) expect(await namesIn(store, "a")).not.to.include(key);
      else expect(outcome).to.equal(TEXT);
    }
  });
  await fc.assert(property, { seed: 3, numRuns: 800 });
});
