import { createHandler, createToken } from "../../src/edge/mod.ts";
import { MemoryStore } from "../../src/stores/memory.ts";
import { utf8 } from "../../src/support/bytes.ts";
import { expect, host } from "../harness/mod.ts";

export const secret = "0123456789abcdef0123456789abcdef";

export const GROUP = JSON.stringify({ zarr_format: 3, node_type: "group" });

/** Four bytes in two chunks. */
export const ARRAY = JSON.stringify({
  zarr_format: 3,
  node_type: "array",
  shape: [4],
  data_type: "uint8",
  chunk_grid: { name: "regular", configuration: { chunk_shape: [2] } },
  chunk_key_encoding: { name: "default" },
  fill_value: 0,
  codecs: [{ name: "bytes" }],
});

export async function storeOf(objects, store = new MemoryStore()) {
  for (const [key, value] of Object.entries(objects)) {
    await store.put(key, typeof value === "string" ? utf8(value) : value);
  }
  return store;
}

/** `store` with some of its methods replaced or, by `undefined`, taken away. */
export function altered(store, changes) {
  const methods = ["get", "head", "list", "put", "delete"].map((m) => [m, store[m].bind(store)]);
  return { ...Object.fromEntries(methods), ...changes };
}

/** Calls a handler as its runtime would: `(path, headers, init) => Response`. */
export function clientOf(handler, origin = "http://edge.test") {
  return (path, headers = {}, init = {}) =>
    handler(new Request(origin + path, { headers, ...init }), host.bindings, host.context);
}

/** A client of one mount named "m". */
export function serve(store, mount = {}, options = {}) {
  return clientOf(createHandler({ mounts: { m: { store, ...mount } }, secret, ...options }));
}

export function tokenFor(options = {}) {
  return createToken({ secret, mount: "m", expires: new Date(Date.now() + 600_000), ...options });
}

export function bearer(token) {
  return { authorization: `Bearer ${token}` };
}

/** Expects a problem that any page may read, and returns its body. */
export async function problem(answer, status, label = "") {
  const response = await answer;
  const text = await response.text();
  expect(response.status, `${label} ${text}`).to.equal(status);
  expect(response.headers.get("content-type")).to.equal("application/problem+json");
  expect(response.headers.get("access-control-allow-origin")).to.equal("*");
  expect(JSON.parse(text).status).to.equal(status);
  return JSON.parse(text);
}

export async function textOf(answer, status = 200) {
  const response = await answer;
  const text = await response.text();
  expect(response.status, text).to.equal(status);
  return text;
}
