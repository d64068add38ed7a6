// Stores arrays by following the specification element by element, with none of the product's code.
import { MemoryStore } from "../../src/stores/memory.ts";
import { bytesOf, concat, utf8 } from "../../src/support/bytes.ts";

const TYPES = { uint8: Uint8Array, uint16: Uint16Array, int32: Int32Array, float64: Float64Array };
const LITTLE = { name: "bytes", configuration: { endian: "little" } };

export const range = (length) => Array.from({ length }, (_, i) => i);

/** Every combination of one item from each list, in C order. */
export const product = (lists) =>
  lists.reduce((rows, list) => rows.flatMap((row) => list.map((item) => [...row, item])), [[]]);

const add = (a, b) => a.map((each, i) => each + b[i]);

/** The `[origin, length]` of each chunk along a dimension. */
function cuts(edges, length) {
  const lengths = Array.isArray(edges) ? edges : range(Math.ceil(length / edges)).map(() => edges);
  return lengths.map((each, i) => [lengths.slice(0, i).reduce((a, b) => a + b, 0), each]);
}

/**
 * `grid` cuts the stored objects, and each shape in `inner` adds a level of sharding. `omit` gets the
 * origin of a chunk or shard and its depth, and `value` an element's offset in C order.
 */
export async function modelArray({
  shape,
  grid,
  inner = [],
  dataType = "int32",
  fill = 0,
  order = undefined,
  indexAtStart = false,
  reversed = false,
  padding = 0,
  omit = () => false,
  value = (offset) => offset + 1,
  names = undefined,
  store = new MemoryStore(),
}) {
  const Type = TYPES[dataType];
  const offsetOf = (position) => position.reduce((offset, each, i) => offset * shape[i] + each, 0);
  const written = new Map();

  function encodeChunk(origin, lengths) {
    const axes = order ?? range(shape.length);
    return bytesOf(Type.from(product(axes.map((axis) => range(lengths[axis]))), (stored) => {
      const position = origin.map((start, axis) => start + stored[axes.indexOf(axis)]);
      if (position.some((each, i) => each >= shape[i])) return 99;
      written.set(offsetOf(position), value(offsetOf(position)));
      return value(offsetOf(position));
    }));
  }

  function encode(origin, lengths, depth) {
    if (omit(origin, depth)) return undefined;
    if (depth === inner.length) return encodeChunk(origin, lengths);
    const starts = product(
      lengths.map((length, i) => cuts(inner[depth][i], length).map(([n]) => n)),
    );
    const index = new BigInt64Array(2 * starts.length).fill(-1n);
    const parts = [];
    let offset = indexAtStart ? index.byteLength : 0;
    for (const entry of reversed ? range(starts.length).reverse() : range(starts.length)) {
      const bytes = encode(add(origin, starts[entry]), inner[depth], depth + 1);
      if (!bytes) continue;
      index.set([BigInt(offset + padding), BigInt(bytes.length)], 2 * entry);
      parts.push(new Uint8Array(padding), bytes);
      offset += padding + bytes.length;
    }
    return concat(indexAtStart ? [bytesOf(index), ...parts] : [...parts, bytesOf(index)]);
  }

  const codecs = inner.reduceRight((codecs, chunk_shape) => [{
    name: "sharding_indexed",
    configuration: {
      chunk_shape,
      codecs,
      index_codecs: [LITTLE],
      index_location: indexAtStart ? "start" : "end",
    },
  }], order ? [{ name: "transpose", configuration: { order } }, LITTLE] : [LITTLE]);
  await putArray(store, "a", { shape, grid, dataType, fill, codecs, names });
  const chunks = grid.map((edges, i) => [...cuts(edges, shape[i]).entries()]);
  for (const chunk of product(chunks)) {
    const bytes = encode(chunk.map(([, [n]]) => n), chunk.map(([, [, n]]) => n), 0);
    const key = ["a/c", ...chunk.map(([index]) => index)].join("/");
    await (bytes ? store.put(key, bytes) : store.delete(key));
  }
  const valuesAt = (positions) =>
    Type.from(positions, (position) => written.get(offsetOf(position)) ?? fill);
  return { store, valuesAt };
}

export function putJson(store, key, document) {
  return store.put(key, utf8(JSON.stringify(document)));
}

/** Stores a Zarr v3 array's metadata alone. */
export async function putArray(
  store,
  path,
  { shape, grid = shape, dataType = "int32", fill = 0, codecs = [LITTLE], names = undefined },
) {
  await putJson(store, `${path}/zarr.json`, {
    zarr_format: 3,
    node_type: "array",
    shape,
    data_type: dataType,
    chunk_grid: grid.some(Array.isArray)
      ? { name: "rectilinear", configuration: { kind: "inline", chunk_shapes: grid } }
      : { name: "regular", configuration: { chunk_shape: grid } },
    chunk_key_encoding: { name: "default" },
    fill_value: fill,
    codecs,
    dimension_names: names,
  });
  return store;
}

/** Wraps a store to record each `get`, and lets `intercept` answer in its place. */
export function watch(store, intercept = (key, options) => store.get(key, options)) {
  const gets = [];
  return {
    gets,
    head: (key, options) => store.head(key, options),
    get(key, options = {}) {
      gets.push({ key, ...options });
      return intercept(key, options);
    },
  };
}
