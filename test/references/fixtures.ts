import { importReferences, ReferenceStore } from "../../src/references/mod.ts";
import { MemoryStore } from "../../src/stores/memory.ts";
import { utf8 } from "../../src/support/bytes.ts";
import { filled } from "../stores/contract.ts";

export const DIGITS = utf8("0123456789");

function bytesOfFile(content) {
  if (content instanceof Uint8Array) return content;
  return utf8(typeof content === "string" ? content : JSON.stringify(content));
}

/** A store with `refs.json`, which is given as bytes, text or a value, and a file `digits`. */
export function filesWith(content, others = {}) {
  return filled(new MemoryStore(), {
    "refs.json": bytesOfFile(content),
    digits: DIGITS,
    ...others,
  });
}

export async function mounted(content, options, others) {
  return new ReferenceStore(await filesWith(content, others), "refs.json", options);
}

/** Imports into `kv` at `set`, with relative targets in `r2://DATA/`. */
export async function publish(kv, content, options = {}) {
  const files = await filesWith(content);
  return importReferences(files, "refs.json", kv, { path: "set", base: "r2://DATA/", ...options });
}

export function served(kv, files, options = {}) {
  return new ReferenceStore(kv, "set", {
    allow: [{ prefix: "r2://DATA/", store: files }],
    ...options,
  });
}

/** `store`, with a `log` of its calls. `before(method, key, options)` may wait, throw or answer. */
export function watched(store, before = () => {}) {
  const log = [];
  const call = (method) => async (key, ...rest) => {
    log.push({ method, key, range: rest.at(-1)?.range });
    const injected = await before(method, key, rest.at(-1));
    return injected ? injected.answer : store[method](key, ...rest);
  };
  const methods = ["get", "head", "put", "delete"].map((method) => [method, call(method)]);
  return { ...Object.fromEntries(methods), list: (...args) => store.list(...args), log };
}

export async function allKeys(store, prefix = "") {
  const keys = [];
  for await (const { key, kind } of store.list(prefix)) {
    keys.push(...kind === "prefix" ? await allKeys(store, key) : [key]);
  }
  return keys.sort();
}

/** Every key of a store with its text. */
export async function contentsOf(store) {
  const read = async (key) => [key, new TextDecoder().decode(await (await store.get(key)).bytes())];
  return Object.fromEntries(await Promise.all((await allKeys(store)).map(read)));
}

/** `count` chunks `a/N`, each the digit `(N + shift) % 10`. */
export function manyChunks(count, shift = 0) {
  const offset = `{{(i + ${shift}) % 10}}`;
  const rule = { key: "a/{{i}}", url: "digits", offset, length: "1" };
  return { version: 1, gen: [{ ...rule, dimensions: { i: { stop: count } } }] };
}
