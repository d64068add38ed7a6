import { sign } from "hono/jwt";
import { createToken, readToken } from "../../src/edge/access/token.ts";
import { InvalidArgumentError } from "../../src/errors.ts";
import { expect, rejects, test } from "../harness/mod.ts";

// Version 1, signed with Python's hmac module. Tokens that have been handed out must keep working.
const SAMPLE_SECRET = "a sample, and so a PUBLIC secret";
const SAMPLE =
  "eyJhbGciOiJIUzI1NiIsInR5cCI6IkpXVCJ9.eyJ2IjoxLCJtb3VudCI6InNjYW5zIiwicHJlZml4IjoiMjAyNC9tb3VzZS03Iiwid3JpdGUiOmZhbHNlLCJleHAiOjQxMDI0NDQ4MDB9.fBh96gUGjE_0KidcQ2N5DGMU8RQdQz5Caivc4SW-sAY";
const CLAIMS = { v: 1, mount: "scans", prefix: "2024/mouse-7", write: false, exp: 4102444800 };
const secret = "0123456789abcdef";

test("the stored sample is read, and made again to the letter", async () => {
  expect(await readToken(SAMPLE, SAMPLE_SECRET)).to.deep.equal(CLAIMS);
  const options = { mount: "scans", prefix: "/2024/mouse-7/", expires: new Date("2100-01-01") };
  expect(await createToken({ secret: SAMPLE_SECRET, ...options })).to.equal(SAMPLE);
});

test("a changed, unsigned or foreign token is not read", async () => {
  const [header, claims, signature] = SAMPLE.split(".");
  const encode = (value) => btoa(JSON.stringify(value)).replaceAll("=", "");
  const tokens = [
    "",
    "a.b.c",
    `${header}.${encode({ ...CLAIMS, write: true })}.${signature}`,
    `${encode({ alg: "none", typ: "JWT" })}.${claims}.`,
    `${header}.${claims}.`,
    SAMPLE.slice(0, -1),
  ];
  for (const token of tokens) expect(await readToken(token, SAMPLE_SECRET), token).to.be.undefined;
  expect(await readToken(SAMPLE, secret)).to.be.undefined;
});

test("another version, an unknown claim or no expiry is not read", async () => {
  expect(await readToken(await sign(CLAIMS, secret), secret)).to.deep.equal(CLAIMS);
  for (const change of [{ v: 2 }, { aud: "x" }, { exp: undefined }, { write: "no" }]) {
    expect(await readToken(await sign({ ...CLAIMS, ...change }, secret), secret)).to.be.undefined;
  }
});

test("no token is made from a short secret, a climbing prefix or a bad date", async () => {
  const options = { secret, mount: "scans", expires: new Date("2100-01-01") };
  const make = (change) => createToken({ ...options, ...change });
  await rejects(make({ secret: "short" }), InvalidArgumentError, "ZARR_EDGE_SECRET", "16");
  await rejects(make({ prefix: "a/../b" }), InvalidArgumentError, "a/../b");
  await rejects(make({ expires: new Date(NaN) }), InvalidArgumentError, "expires");
});
