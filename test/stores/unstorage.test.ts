import { createStorage } from "unstorage";
import { CorruptDataError, StoreError, UnsupportedError } from "../../src/errors.ts";
import { UnstorageStore } from "../../src/stores/unstorage.ts";
import { utf8 } from "../../src/support/bytes.ts";
import { expect, rejects, test } from "../harness/mod.ts";
import {
  expectBytes,
  filled,
  namesIn,
  pattern,
  readContract,
  textAt,
  writeContract,
} from "./contract.ts";

/** A driver that holds only text, as many do. */
function textDriver(items = new Map()) {
  return {
    getItem: (key) => items.get(key) ?? null,
    setItem: (key, value) => void items.set(key, value),
    removeItem: (key) => void items.delete(key),
    getKeys: () => [...items.keys()],
  };
}

for (const [name, driver] of [["memory", () => undefined], ["a text driver", textDriver]]) {
  const open = (objects) =>
    filled(new UnstorageStore(createStorage({ driver: driver() })), objects);
  readContract(`UnstorageStore on ${name}`, open);
  writeContract(`UnstorageStore on ${name}`, open, { atomic: false });
}

const ID = "0b9c6f1e-5d1a-4c3b-9e77-2f8a41c0d6b5";
/** Format 1, as it is stored. Every release must read it. */
const SAMPLE = {
  "objects:air:zarr~2ejson.v": `{"format":1,"id":"a1","size":2,"modified":1700000000000}\n{}`,
  "objects:~41~c3~a9:c:0.v":
    `{"format":1,"id":"${ID}","size":10,"modified":1700000000000,"partSize":4}\n`,
  [`parts:${ID}:0`]: "0123",
  [`parts:${ID}:1`]: "4567",
  [`parts:${ID}:2`]: "89",
};

async function openSample() {
  const storage = createStorage();
  for (const [name, text] of Object.entries(SAMPLE)) await storage.setItemRaw(name, utf8(text));
  return { storage, store: new UnstorageStore(storage, { maxValueBytes: 200 }) };
}

test("UnstorageStore reads the stored sample of format 1", async () => {
  const { store } = await openSample();
  expect(await namesIn(store, "")).to.eql(["Aé/", "air/"]);
  expect(await textAt(store, "air/zarr.json")).to.equal("{}");
  expect(await textAt(store, "Aé/c/0")).to.equal("0123456789");
  expect(await textAt(store, "Aé/c/0", { range: { offset: 3, length: 6 } })).to.equal("345678");
  expect(await store.head("Aé/c/0")).to.eql({ size: 10, etag: ID, lastModified: new Date(1.7e12) });
});

test("UnstorageStore takes no damage for absence", async () => {
  const { store, storage } = await openSample();
  await storage.removeItem(`parts:${ID}:1`);
  expect((await rejects(store.get("Aé/c/0"), StoreError, "part 1")).transient).to.equal(true);
  await storage.setItemRaw(`parts:${ID}:1`, utf8("45"));
  await rejects(store.get("Aé/c/0"), CorruptDataError, "part 1");
  await storage.setItemRaw("objects:a.v", utf8(`{"format":2}\n`));
  await rejects(store.get("a"), UnsupportedError, "received 2");
  await storage.setItemRaw("objects:a.v", utf8(SAMPLE["objects:air:zarr~2ejson.v"].slice(0, -1)));
  await rejects(store.get("a"), CorruptDataError, '"a"');
  await store.put("a", utf8("mended"));
  expect(await textAt(store, "a")).to.equal("mended");
});

test("UnstorageStore keeps to the size limit, and leaves no parts behind", async () => {
  const storage = createStorage();
  const store = new UnstorageStore(storage, { maxValueBytes: 200 });
  for (const size of [1001, 40, 41, 200, 400]) {
    await store.put("a", pattern(size));
    expectBytes(await (await store.get("a")).bytes(), pattern(size));
    for (const name of await storage.getKeys()) {
      expect((await storage.getItemRaw(name)).length).to.be.at.most(200);
    }
  }
  await rejects(store.put("a", pattern(999), { ifAbsent: true }), Error, "already exists");
  await store.delete("a");
  expect(await storage.getKeys()).to.eql([]);
});

test("UnstorageStore never shows half of a write", async () => {
  const storage = createStorage();
  const options = { maxValueBytes: 200, retries: 0 };
  const store = new UnstorageStore(storage, options);
  await store.put("a", pattern(1000, 1));
  const broken = new UnstorageStore({
    ...storage,
    setItemRaw: (name, value) =>
      name.endsWith(":3") ? Promise.reject(new Error("full")) : storage.setItemRaw(name, value),
  }, options);
  await rejects(broken.put("a", pattern(1000, 2)), StoreError, "full");
  expectBytes(await (await store.get("a")).bytes(), pattern(1000, 1));

  let rewrite;
  const overtaken = new UnstorageStore({
    ...storage,
    async getItemRaw(name) {
      if (name.endsWith(":2")) await (rewrite ??= store.put("a", pattern(1000, 3)));
      return storage.getItemRaw(name);
    },
  }, options);
  expectBytes(await (await overtaken.get("a")).bytes(), pattern(1000, 3));
});

test("UnstorageStore refuses a write that a read-only driver would drop", async () => {
  const { getItem, getKeys } = textDriver();
  const store = new UnstorageStore(createStorage({ driver: { getItem, getKeys } }));
  await rejects(store.put("a", utf8("x")), UnsupportedError, "read-only");
  await rejects(store.delete("a"), UnsupportedError, "read-only");
});
