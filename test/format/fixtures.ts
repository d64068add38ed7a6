import { parseJson } from "../../src/format/parse_json.ts";
import { parseNode } from "../../src/format/parse_node.ts";
import { encodeDocument } from "../../src/format/stringify_json.ts";
import { MemoryStore } from "../../src/stores/memory.ts";
import { utf8 } from "../../src/support/bytes.ts";

export const LITTLE = { name: "bytes", configuration: { endian: "little" } };
export const V3_GROUP = { zarr_format: 3, node_type: "group" };
export const V2_GROUP = { zarr_format: 2 };

export const regular = (shape) => ({ name: "regular", configuration: { chunk_shape: shape } });

export const v3Json = (fields = {}) => ({
  zarr_format: 3,
  node_type: "array",
  shape: [4, 6],
  data_type: "int16",
  chunk_grid: regular([2, 3]),
  chunk_key_encoding: { name: "default" },
  fill_value: 0,
  codecs: [LITTLE],
  ...fields,
});

export const v2Json = (fields = {}) => ({
  zarr_format: 2,
  shape: [4, 6],
  chunks: [2, 3],
  dtype: "<i2",
  fill_value: 0,
  order: "C",
  filters: null,
  compressor: null,
  ...fields,
});

export const n5Json = (fields = {}) => ({
  dimensions: [6, 4],
  blockSize: [3, 2],
  dataType: "int16",
  compression: { type: "raw" },
  ...fields,
});

export const v3 = (fields) => parseNode({ "zarr.json": v3Json(fields) }, "a");
export const v2 = (fields, attributes = {}) =>
  parseNode({ ".zarray": v2Json(fields), ".zattrs": attributes }, "a");
export const n5 = (fields) => parseNode({ "attributes.json": n5Json(fields) }, "a");

/** A store of files, given as bytes, text or JSON values. */
export async function storeOf(files, store = new MemoryStore()) {
  for (const [key, file] of Object.entries(files)) {
    const text = typeof file === "string" ? utf8(file) : undefined;
    await store.put(key, file instanceof Uint8Array ? file : text ?? encodeDocument(file));
  }
  return store;
}

/** `store`, with the keys read and the prefixes listed noted in `log`. */
export function watched(store, { list = true } = {}) {
  const log = [];
  const noting = (method, prefix = "") => (key, options) => {
    log.push(prefix + key);
    return store[method](key, options);
  };
  return {
    log,
    get: noting("get"),
    head: noting("head"),
    ...list && { list: noting("list", "list ") },
  };
}

export async function jsonAt(store, key) {
  const object = await store.get(key);
  return object && parseJson(await object.bytes(), key);
}
