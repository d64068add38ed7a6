import {
  InvalidArgumentError,
  PreconditionError,
  StoreError,
  UnsupportedError,
} from "../../src/errors.ts";
import { HttpStore } from "../../src/stores/http.ts";
import { utf8 } from "../../src/support/bytes.ts";
import { expect, rejects, test } from "../harness/mod.ts";
import { namesIn, readContract, textAt, writeContract } from "./contract.ts";
import { openSite } from "./site.ts";

const objects = { a: utf8("0123456789") };
const opener = (quirks) => async (objects) =>
  new HttpStore((await openSite({ objects, quirks })).url);

readContract("HttpStore", opener([]));
writeContract("HttpStore", opener([]));
for (
  const quirks of [
    ["ignores Range", "ignores If-Match"],
    ["no suffix", "no HEAD", "weak ETag"],
    ["widens ranges", "no total", "no ETag"],
    ["gzip"],
    ["chunked", "ignores Range", "no ETag", "no date"],
  ]
) {
  const abilities = { lists: false, etags: !quirks.includes("no date") };
  readContract(`HttpStore (${quirks.join(", ")})`, opener(quirks), abilities);
}

test("HttpStore notices a rewrite of the same size without strong ETags", async () => {
  for (const quirks of [["no ETag"], ["weak ETag", "no date"], ["ignores If-Match"]]) {
    const site = await openSite({ objects, quirks });
    const store = new HttpStore(site.url);
    const { etag } = await store.get("a", { range: { suffix: 2 } });
    expect(await textAt(store, "a", { ifMatch: etag })).to.equal("0123456789");
    await site.set({ objects: { a: utf8("9876543210") }, modified: 1e12 + 1000 });
    await rejects(store.get("a", { range: { offset: 1 }, ifMatch: etag }), PreconditionError);
  }
});

test("HttpStore makes no version of a date whose second may not be over", async () => {
  const site = await openSite({ objects, quirks: ["no ETag"] });
  const store = new HttpStore(site.url);
  const { etag } = await store.head("a");
  await rejects(store.put("a", utf8("x"), { ifMatch: etag }), UnsupportedError, "strong ETag");
  await site.set({ objects, modified: Date.now() + 60_000 });
  expect((await store.head("a")).etag).to.equal(undefined);
});

test("HttpStore asks only once for what an origin refuses", async () => {
  const site = await openSite({ objects, quirks: ["no suffix", "no HEAD"] });
  const store = new HttpStore(site.url);
  for (let i = 0; i < 3; i++) await store.get("a", { range: { suffix: 2 } });
  const log = await site.log();
  expect(log.filter(({ method }) => method === "HEAD")).to.have.length(1);
  expect(log.filter(({ headers }) => headers.range === "bytes=-2")).to.have.length(1);
});

test("HttpStore refuses bytes from the wrong range", async () => {
  const site = await openSite({ objects, quirks: ["shifts ranges"] });
  const read = () => new HttpStore(site.url, { retries: 0 }).get("a", { range: { suffix: 4 } });
  await rejects(read, StoreError, "bytes 7-9/10");
  for (
    const [status, range] of [[206, "bytes 0-3/10"], [206, "junk"], [200, "bytes 0-3/10"]]
  ) {
    await site.set({ faults: [{ status, headers: { "content-range": range }, body: "0123" }] });
    await rejects(read, StoreError, '"a"');
  }
});

test("HttpStore takes a status for absence only when told to", async () => {
  const site = await openSite({
    faults: [401, 403, 204, 410, 403, 403, 403].map((status) => ({ status })),
  });
  for (const status of [401, 403, 204, 410]) {
    const error = await rejects(new HttpStore(site.url).get("a"), StoreError, `${status}`);
    expect([error.status, error.transient]).to.eql([status, false]);
  }
  const lenient = new HttpStore(site.url, { missingStatuses: [403] });
  expect([await lenient.get("a"), await lenient.head("a")]).to.eql([undefined, undefined]);
  await rejects(() => new HttpStore(site.url, { missingStatuses: [503] }), InvalidArgumentError);
});

test("HttpStore never takes an origin that cannot list for an empty one", async () => {
  const cut = "<ListBucketResult><Contents><Key>a</Key></Contents>";
  const untold = "<ListBucketResult><IsTruncated>true</IsTruncated></ListBucketResult>";
  for (
    const [fault, type] of [
      [{ status: 404 }, UnsupportedError],
      [{ status: 200, body: "<h1>Index</h1>" }, UnsupportedError],
      [{ status: 401 }, StoreError],
      [{ status: 503 }, StoreError],
      [{ status: 200, body: cut }, StoreError],
      [{ status: 200, body: untold }, StoreError],
    ]
  ) {
    const site = await openSite({ faults: [fault] });
    await rejects(namesIn(new HttpStore(site.url, { retries: 0 }), ""), type, "Cannot list");
  }
});

test("HttpStore sends its query, headers and user, and shows none in an error", async () => {
  const site = await openSite({ objects });
  const url = `${site.url.replace("//", "//me:p%40SECRET@")}/?sig=SECRET%2B`;
  let calls = 0;
  const counted = (...call) => (calls++, fetch(...call));
  const store = new HttpStore(url, { headers: [["x-key", "SECRET"]], fetch: counted, retries: 0 });
  await store.get("a");
  const [{ target, headers }] = await site.log();
  expect([target.split("/")[2], headers["x-key"], headers.authorization, calls])
    .to.eql(["a?sig=SECRET%2B", "SECRET", `Basic ${btoa("me:p@SECRET")}`, 1]);

  await site.set({ faults: ["hang up", { status: 500, body: "SECRET" }] });
  for (
    const action of [
      () => store.get("a"),
      () => store.get("a"),
      () => new HttpStore(site.url, { token: "SEC\nRET SECRET" }),
      () => new HttpStore("ftp://SECRET@host"),
    ]
  ) {
    const error = await rejects(action, Error);
    expect(`${error.name} ${error.stack} ${error.cause}`).to.match(/^(Store|Invalid)/)
      .and.not.to.include("SECRET");
  }
});

test("HttpStore follows redirects, and takes no credential to another origin", async () => {
  const site = await openSite({ objects });
  const to = (location, status = 302) => ({ status, headers: { location } });
  const store = new HttpStore(`${site.url}?sig=1`, { token: "t", headers: { "x-key": "k" } });
  await site.set({ faults: [to("b"), to(`${site.elsewhere}/c`), to(`${site.url}/a`)] });
  expect(await textAt(store, "z", { range: { suffix: 2 } })).to.equal("89");
  const sent = (await site.log()).map(({ target, headers }) =>
    [target.includes("sig"), headers.authorization, headers["x-key"]].filter(Boolean).length
  );
  expect(sent).to.eql([3, 2, 0, 0]);

  const allowRedirect = (url) => url.pathname.endsWith("/b");
  const before = (await site.set({ faults: [to("b"), to("a"), to("a")] })).log.length;
  await rejects(store.get("z", { allowRedirect }), StoreError, "not allowed");
  await rejects(new HttpStore(site.url, { allowRedirect }).head("z"), StoreError, "not allowed");
  expect(await site.log()).to.have.length(before + 3);

  await site.set({ faults: [to("data:,x"), to(`${site.elsewhere}/a`, 307), to("a", 303)] });
  await rejects(store.get("z"), StoreError, "other than HTTP");
  for (let i = 0; i < 2; i++) await rejects(store.put("z", utf8("x")), StoreError, "a write");
  await site.set({ faults: Array(11).fill(to("z")) });
  await rejects(store.get("z"), StoreError, "more than 10 times");
});

test("HttpStore believes a 404 to HEAD only from an origin that has answered a HEAD", async () => {
  const present = { a: Uint8Array.of(1, 2, 3) };
  const routed = await openSite({ objects: present, quirks: ["no route for HEAD"] });
  const wary = new HttpStore(routed.url);
  expect((await wary.head("a"))?.size).to.equal(3);
  expect(await wary.head("b")).to.equal(undefined);

  const plain = await openSite({ objects: present });
  const store = new HttpStore(plain.url);
  await store.head("a");
  expect(await store.head("b")).to.equal(undefined);
  expect((await plain.log()).map(({ method }) => method)).to.eql(["HEAD", "HEAD"]);
});

test("HttpStore fails on a compressed body that ends early, though its length is right", async () => {
  const site = await openSite({ objects, quirks: ["gzip", "cuts its gzip"] });
  await rejects(textAt(new HttpStore(site.url, { retries: 0 }), "a"), StoreError, '"a"');
});
