import { readableStreamFrom } from "../../src/support/streams.ts";
import { expect, test } from "../harness/mod.ts";
import { bearer, problem, serve, storeOf, textOf, tokenFor } from "./fixtures.ts";

async function writable(options) {
  const store = await storeOf({ "a/k": "old" });
  const get = serve(store, { writable: true }, options);
  const token = bearer(await tokenFor({ write: true, prefix: "a" }));
  const write = (method) => (key, headers, body) =>
    get(`/raw/m/${key}`, { ...token, ...headers }, { method, body, duplex: "half" });
  return { store, get, put: write("PUT"), remove: write("DELETE") };
}

test("a write is seen at once, with the ETag that it was given", async () => {
  const { get, put, remove } = await writable();
  expect(await textOf(get("/raw/m/a/k"))).to.equal("old");
  await problem(get("/raw/m/a/new"), 404);
  expect(await textOf(get("/raw/m/a/"))).not.to.include("new");
  for (const key of ["a/k", "a/new"]) {
    const written = await put(key, {}, "fresh");
    const read = await get(`/raw/m/${key}`);
    expect([written.status, await read.text()]).to.deep.equal([204, "fresh"]);
    expect(written.headers.get("etag")).to.equal(read.headers.get("etag"));
  }
  expect(await textOf(get("/raw/m/a/"))).to.include("new");
  await textOf(remove("a/k"), 204);
  await problem(get("/raw/m/a/k"), 404);
  await textOf(put("a/k"), 204);
  expect(await textOf(get("/raw/m/a/k"))).to.equal("");
});

test("writing takes a writable mount and a write token for the key", async () => {
  const { store, get, put } = await writable();
  for (const method of ["PUT", "DELETE"]) {
    await problem(get("/raw/m/a/k", {}, { method }), 401);
    await problem(get("/raw/m/a/k", bearer(await tokenFor()), { method }), 401);
    await problem(
      serve(store)("/raw/m/a/k", bearer(await tokenFor({ write: true })), { method }),
      405,
    );
  }
  await problem(put("b/k", {}, "x"), 401);
  await problem(put("a/..%2Fb", {}, "x"), 400);
  for (const key of ["a/", "a//k"]) await problem(put(key, {}, "x"), 400);
  expect(await textOf(get("/raw/m/a/k"))).to.equal("old");
});

test("a failed condition gets 412 and changes nothing", async () => {
  const { store, get, put, remove } = await writable();
  const etag = `"${(await store.head("a/k")).etag}"`;
  const failing = [
    { "if-match": '"other"' },
    { "if-match": `W/${etag}` },
    { "if-none-match": "*" },
    { "if-none-match": etag },
    { "if-unmodified-since": "Sun, 06 Nov 1994 08:49:37 GMT" },
  ];
  for (const conditions of failing) {
    await problem(put("a/k", conditions, "new"), 412);
    await problem(remove("a/k", conditions), 412);
  }
  for (const tag of ["*", etag]) await problem(put("a/none", { "if-match": tag }, "new"), 412);
  expect(await textOf(get("/raw/m/a/k"))).to.equal("old");
  await textOf(put("a/none", { "if-none-match": "*" }, "new"), 201);
  await textOf(remove("a/k", { "if-match": `"other", ${etag}` }), 204);
});

test("of many writers from one version, one wins", async () => {
  const { store, put } = await writable();
  const etag = `"${(await store.head("a/k")).etag}"`;
  const race = [etag, `"x", ${etag}`, etag, `"y", ${etag}`].map((tag) =>
    put("a/k", { "if-match": tag }, tag)
  );
  expect((await Promise.all(race)).map(({ status }) => status).sort()).to.deep.equal([
    204,
    412,
    412,
    412,
  ]);
});

test("a body that is too large, cut, partial or encoded is not stored", async () => {
  const { get, put } = await writable({ limits: { uploadBytes: 8 } });
  function* endless() {
    while (true) yield new Uint8Array(3);
  }
  function* broken() {
    yield new Uint8Array(3);
    throw new Error("reset");
  }
  await problem(put("a/k", { "content-length": "9" }, "123456789"), 413);
  await problem(put("a/k", {}, readableStreamFrom(endless())), 413);
  await problem(put("a/k", {}, readableStreamFrom(broken())), 400);
  await problem(
    put("a/k", { "content-length": "5" }, readableStreamFrom([new Uint8Array(3)])),
    400,
  );
  await problem(put("a/k", { "content-range": "bytes 0-0/3" }, "x"), 400);
  await problem(put("a/k", { "content-encoding": "gzip" }, "x"), 415);
  expect(await textOf(get("/raw/m/a/k"))).to.equal("old");
  await textOf(put("a/k", {}, "12345678"), 204);
});
