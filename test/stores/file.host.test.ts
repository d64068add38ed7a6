import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { InvalidArgumentError, StoreError } from "../../src/errors.ts";
import { FileStore } from "../../src/stores/file.ts";
import { MissingRootError } from "../../src/stores/store_errors.ts";
import { utf8 } from "../../src/support/bytes.ts";
import { toBytes } from "../../src/support/streams.ts";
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

async function open(objects) {
  const folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "file-store-")));
  const root = join(folder, "root");
  fs.mkdirSync(root);
  const close = () => fs.rmSync(folder, { recursive: true });
  return { store: await filled(new FileStore(root), objects), folder, root, close };
}

function it(name, run) {
  test(`FileStore ${name}`, async () => {
    const opened = await open({ "a/one": utf8("one") });
    await run(opened).finally(opened.close);
  });
}

readContract("FileStore", open);
writeContract("FileStore", open);

it("follows links inside its root, and none that leave it", async ({ store, folder, root }) => {
  fs.mkdirSync(`${root}-secret`);
  fs.writeFileSync(`${root}-secret/file`, "secret");
  fs.symlinkSync(`${root}-secret`, `${root}/out`);
  fs.symlinkSync("../root-secret/file", `${root}/leak`);
  fs.symlinkSync("a", `${root}/alias`);
  fs.symlinkSync("root", `${folder}/current`);
  for (const key of ["leak", "out/file", "out/absent", "out/new/deep"]) {
    await rejects(store.get(key), StoreError, key, "leads out");
    await rejects(store.put(key, utf8("x")), StoreError, "leads out");
    await rejects(store.delete(key), StoreError, "leads out");
  }
  await rejects(namesIn(store, "out"), StoreError, "leads out");
  expect(fs.readdirSync(`${root}-secret`)).to.eql(["file"]);
  expect(fs.readFileSync(`${root}-secret/file`, "utf8")).to.equal("secret");
  expect(await namesIn(store, "")).to.eql(["a/", "alias/", "leak", "out"]);
  const linked = new FileStore(pathToFileURL(`${folder}/current`));
  expect(await textAt(linked, "alias/one")).to.equal("one");
});

it("takes no fault for absence", async ({ store, folder, root }) => {
  fs.symlinkSync("nowhere", `${root}/broken`);
  fs.symlinkSync("loop", `${root}/loop`);
  await rejects(store.get("broken"), StoreError, "link to nothing");
  await rejects(store.get("broken/c/0"), StoreError, "link to nothing");
  expect((await rejects(store.get("loop"), StoreError, "ELOOP")).message).not.to.include(folder);
  await rejects(new FileStore(`${root}/a/one`).get("x"), StoreError, "not a folder");
  await rejects(store.put("a", utf8("x")), InvalidArgumentError, '"a": it is a folder');
  await rejects(store.put("a/one/below", utf8("x")), InvalidArgumentError, "a/one/below", "a file");
  await rejects(new FileStore(`${root}/a/one`).put("x", utf8("x")), StoreError);
  await rejects(store.put("x".repeat(300), utf8("x")), InvalidArgumentError);

  const fresh = new FileStore(`${folder}/not/yet`);
  await rejects(fresh.get("a/b"), MissingRootError, "does not exist");
  await rejects(namesIn(fresh, ""), MissingRootError);
  await fresh.put("a/b", utf8("made"));
  expect(await textAt(fresh, "a/b")).to.equal("made");
  fs.rmSync(`${folder}/not`, { recursive: true });
  await rejects(fresh.head("a/b"), MissingRootError);
});

it("gives each rewrite a new ETag, however it is made", async ({ store, root }) => {
  const tags = [];
  for (let i = 0; i < 100; i++) {
    if (i % 2) await store.delete("a/one");
    tags.push((await store.put("a/one", new Uint8Array([i]))).etag);
  }
  for (let i = 0; i < 10; i++) {
    fs.writeFileSync(`${root}/a/one`, new Uint8Array([i]));
    tags.push((await store.head("a/one")).etag);
  }
  expect(new Set(tags).size).to.equal(110);
});

it("reads one version, or fails", async ({ store, root }) => {
  await store.put("large", pattern(600_000, 1));
  const replaced = await store.get("large");
  await store.put("large", pattern(600_000, 2));
  expectBytes(await toBytes(replaced.body), pattern(600_000, 1));
  const rewritten = await store.get("large");
  fs.writeFileSync(`${root}/large`, pattern(600_000, 3));
  expect((await rejects(rewritten.bytes(), StoreError, "in place")).transient).to.equal(true);
});

it("hides its working files, and leaves none", async ({ store, root }) => {
  fs.mkdirSync(`${root}/.~zarr-edge.left`);
  expect(await namesIn(store, "")).to.eql(["a/"]);
  await rejects(store.get(".~zarr-edge.left/x"), InvalidArgumentError, "reserved");
  const churn = async (name) => {
    for (let i = 0; i < 20; i++) {
      await store.put(`x/y/${name}`, utf8(name));
      expect(await textAt(store, `x/y/${name}`)).to.equal(name);
      await store.delete(`x/y/${name}`);
    }
  };
  await Promise.all(["p", "q", "r"].map(churn));
  expect(fs.readdirSync(root, { recursive: true }).sort())
    .to.eql([".~zarr-edge.left", "a", "a/one"]);
});

it("closes a file on a cancel, an abort and a refusal", async ({ store }) => {
  await store.put("large", pattern(600_000));
  // Descriptors are given out lowest first, so a leak moves the next one.
  const nextDescriptor = () => {
    const descriptor = fs.openSync(new URL(import.meta.url), "r");
    fs.closeSync(descriptor);
    return descriptor;
  };
  const before = nextDescriptor();
  for (let i = 0; i < 30; i++) {
    await (await store.get("large")).body.cancel();
    const reader = (await store.get("large")).body.getReader();
    await Promise.all([reader.read(), Promise.resolve().then(() => reader.cancel())]);
    const controller = new AbortController();
    const object = await store.get("large", { signal: controller.signal });
    controller.abort(new RangeError("stop"));
    await rejects(object.bytes(), RangeError, "stop");
    await rejects(store.get("large", { ifMatch: "other" }), Error, "no longer");
    await store.get("a");
  }
  expect(nextDescriptor()).to.be.below(before + 10);
});
