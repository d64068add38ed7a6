import {
  CorruptDataError,
  PreconditionError,
  StoreError,
  UnsupportedError,
} from "../../src/errors.ts";
import { equalBytes } from "../../src/support/bytes.ts";
import { v2View, v3View } from "../../src/views/mod.ts";
import {
  jsonAt,
  LITTLE,
  n5Json,
  regular,
  storeOf,
  v2Json,
  v3Json,
  watched,
} from "../format/fixtures.ts";
import { expect, rejects, test } from "../harness/mod.ts";
import {
  putFirstChunk,
  shardedStore,
  sharding,
  VALUES,
  valuesOf,
  ZSTD,
} from "./translated_fixtures.ts";

const bytesAt = async (store, key, options) => (await store.get(key, options)).bytes();
const CRC = { name: "crc32c" };

function n5Block(dimensions, values) {
  const words = [0, dimensions.length, ...dimensions.flatMap((length) => [0, length]), ...values];
  return Uint8Array.from(words.flatMap((word) => [word >> 8, word & 255]));
}

const n5Store = () =>
  storeOf({
    "a/attributes.json": n5Json({ dimensions: [4, 2] }),
    "a/0/0": n5Block([3, 2], [1, 2, 3, 5, 6, 7]),
    "a/1/0": n5Block([1, 2], [4, 8]),
  });

test("a sharded array is shown as its inner chunks", async () => {
  const store = await shardedStore([LITTLE]);
  expect(await jsonAt(v3View(store), "a/zarr.json")).to.eql(v3Json({
    chunk_key_encoding: { name: "default", configuration: { separator: "/" } },
    attributes: {},
  }));
  expect(await jsonAt(v2View(store), "a/.zarray")).to.eql(v2Json({ dimension_separator: "." }));
  const expected = new Uint8Array(Int16Array.of(4, 5, 6, 10, 11, 12).buffer);
  expect(await bytesAt(v3View(store), "a/c/0/1")).to.eql(expected);
  expect(await bytesAt(v2View(store), "a/0.1")).to.eql(expected);
});

test("a sharded zstd array served as Zarr v2 runs no decoder", async () => {
  let decodes = 0;
  const decode = (bytes) => (decodes++, bytes);
  const codecs = { zstd: () => ({ kind: "bytes-to-bytes", decode, encode: (bytes) => bytes }) };
  const readAll = async (store) => {
    const view = v2View(store, { codecs });
    await jsonAt(view, ".zmetadata");
    return Promise.all(["a/0.0", "a/0.1", "a/1.0"].map((key) => bytesAt(view, key)));
  };
  const store = await shardedStore([LITTLE, ZSTD, CRC], { dimension_names: ["y", "x"] });
  const shard = await bytesAt(store, "a/c/0/0");
  for (const chunk of await readAll(store)) {
    expect(shard.some((_, at) => equalBytes(shard.subarray(at, at + chunk.length), chunk))).to
      .equal(true);
  }
  expect(decodes).to.equal(0);
  expect(await valuesOf(v2View(store))).to.eql(VALUES);

  // The same counter does move for an array that has to be decoded.
  await readAll(await shardedStore([{ name: "scale_offset" }, LITTLE, ZSTD], {}, { codecs }));
  expect(decodes).to.equal(3);
});

test("a checksum is verified and dropped", async () => {
  const store = await shardedStore([LITTLE, CRC]);
  expect(await jsonAt(v2View(store), "a/.zarray")).to.include({ compressor: null, filters: null });
  expect(await bytesAt(v2View(store), "a/0.0")).to.have.length(12);
  await store.put("a/c/0/0", (await bytesAt(store, "a/c/0/0")).with(0, 99));
  await rejects(
    v2View(store).get("a/0.0", { range: { offset: 4 } }),
    CorruptDataError,
    "a/0.0",
    "crc32c",
  );
});

test("settings and filters that decoding does not need are left out, for stricter clients", async () => {
  const filters = [{ id: "bitround", keepbits: 3 }, { id: "zstd", level: "3", checksum: true }];
  const store = await storeOf({
    ".zarray": v2Json({ dtype: "<f4", filters, compressor: { id: "crc32c" } }),
  });
  expect(await jsonAt(v2View(store), ".zarray")).to.deep.include({
    filters: null,
    compressor: { id: "zstd", level: 3 },
  });
  expect((await jsonAt(v3View(store), "zarr.json")).codecs.map(({ name }) => name)).to.eql([
    "bytes",
    "zstd",
    "crc32c",
  ]);
});

test("an N5 block loses its header, and a short one is padded", async () => {
  const store = await n5Store();
  expect(await bytesAt(v3View(store), "a/c/0/0")).to.eql(
    (await bytesAt(store, "a/0/0")).subarray(12),
  );
  expect([...await bytesAt(v2View(store), "a/0.1")]).to.eql([0, 4, 0, 0, 0, 0, 0, 8, 0, 0, 0, 0]);
  await store.put("a/0/0", Uint8Array.of(0, 0, 0));
  await rejects(v3View(store).get("a/c/0/0"), CorruptDataError, "a/c/0/0");
});

test("a shard that cannot be cut is shown as one plain chunk", async () => {
  const store = await shardedStore(undefined, { codecs: [sharding([2, 3], [LITTLE]), ZSTD] });
  expect((await jsonAt(v3View(store), "a/zarr.json")).codecs).to.eql([LITTLE, ZSTD]);
  for (const view of [v3View, v2View]) expect(await valuesOf(view(store))).to.eql(VALUES);
});

test("an unknown codec and data type pass through their own version, and are refused by the other", async () => {
  const store = await shardedStore([LITTLE]);
  const fields = {
    chunk_grid: regular([4, 6]),
    codecs: [sharding([2, 3], [LITTLE, { name: "jpegxl" }])],
  };
  await storeOf({ "a/zarr.json": v3Json(fields) }, store);
  await rejects(v2View(store).get("a/.zarray"), UnsupportedError, '"a"', "Zarr v2", "jpegxl");
  await rejects(v2View(store).get("a/0.0"), UnsupportedError, "jpegxl");
  await storeOf({ "a/zarr.json": v3Json({ ...fields, data_type: "int4", fill_value: -3 }) }, store);
  expect(await jsonAt(v3View(store), "a/zarr.json")).to.include({
    data_type: "int4",
    fill_value: -3,
  });
  expect(await bytesAt(v3View(store), "a/c/0/0")).to.have.length(12);
});

test("a user's codec lets a view decode what it could not", async () => {
  const flip = (bytes) => bytes.map((byte) => ~byte);
  const codecs = { flip: () => ({ kind: "bytes-to-bytes", decode: flip, encode: flip }) };
  const store = await shardedStore([LITTLE, { name: "flip" }], {}, { codecs });
  expect(await valuesOf(v2View(store, { codecs }))).to.eql(VALUES);
});

test("every kind of key has a size, ranges and a strong ETag that conditions go by", async () => {
  const sharded = await shardedStore([LITTLE], { dimension_names: ["y", "x"] });
  const cases = [
    [v3View(sharded), "zarr.json", "a/zarr.json", "a/c/0/0"],
    [v2View(sharded), ".zmetadata", ".zgroup", "a/.zattrs", "a/1.1"],
    [v2View(await shardedStore([LITTLE, CRC])), "a/0.0", "a/0.1"],
    [v3View(await n5Store()), "a/c/0/0", "a/c/0/1"],
  ];
  for (const [view, ...keys] of cases) {
    const etags = new Set();
    for (const key of keys) {
      const whole = await bytesAt(view, key);
      const { size, etag } = await view.head(key);
      expect(size).to.equal(whole.length);
      etags.add(etag);
      expect(await bytesAt(view, key, { range: { offset: 2, length: 5 }, ifMatch: etag })).to.eql(
        whole.subarray(2, 7),
      );
      expect(await bytesAt(view, key, { range: { suffix: 3 } })).to.eql(whole.subarray(-3));
      await rejects(view.get(key, { ifMatch: "other" }), PreconditionError);
    }
    expect(etags.size).to.equal(keys.length);
  }
});

test("a rewritten chunk has another ETag", async () => {
  const store = await shardedStore([LITTLE, CRC]);
  const view = v2View(store, { maxAge: 0 });
  const { etag } = await view.head("a/0.0");
  await putFirstChunk(store, "a", VALUES.with(0, 77));
  await rejects(view.get("a/0.0", { ifMatch: etag }), PreconditionError);
});

test("keys that a view does not have are absent, at no cost once the metadata is known", async () => {
  const store = watched(await shardedStore());
  const cases = [
    [v3View(store), "a/zarr.json", [
      "a/c/2/0",
      "a/c/0",
      "a/c/0/0/0",
      "a/c/00/0",
      "a/0.0",
      "a/.zarray",
      ".zmetadata",
    ]],
    [v2View(store), "a/.zarray", [
      "a/0.2",
      "a/0",
      "a/0/0.x",
      "a/zarr.json",
      "a/.zgroup",
      "a/.zmetadata",
    ]],
  ];
  for (const [view, known, absent] of cases) {
    await view.head(known);
    store.log.length = 0;
    for (const key of absent) {
      expect([await view.get(key), await view.head(key)], key).to.eql([undefined, undefined]);
    }
    expect(store.log).to.eql([]);
  }
  expect(await cases[0][0].get("a/c/1/1")).to.equal(undefined);
  expect(await cases[1][0].get("a/1.1")).to.equal(undefined);
});

test("a failing origin is never absence, nor a chunk of fill values", async () => {
  const store = await shardedStore(undefined, { dimension_names: ["y", "x"] });
  for (const failing of ["a/zarr.json", "a/c/0/0"]) {
    const flaky = (method) => (key, options) =>
      key === failing
        ? Promise.reject(new StoreError("down", { transient: true }))
        : store[method](key, options);
    const origin = { get: flaky("get"), head: flaky("head") };
    await rejects(v3View(origin).get("a/c/1/1"), StoreError);
    await rejects(v2View(origin).get("a/1.1"), StoreError);
    await rejects(v2View(origin).head("a/1.1"), StoreError);
  }
});

test("xarray's _FillValue is spelled as each version needs, and absent chunks keep the real fill", async () => {
  const minus9999 = "AAAAAICHw8A=";
  const named = { data_type: "float32", dimension_names: ["y", "x"] };
  const cases = [
    [{ ...named, fill_value: "NaN", attributes: { _FillValue: minus9999 } }, -9999, NaN],
    [{ ...named, fill_value: -9999, attributes: { _FillValue: minus9999 } }, -9999, -9999],
    [{ ...named, fill_value: "NaN" }, "NaN", NaN],
    [{ ...named, fill_value: 7 }, null, 7],
    [{ data_type: "float32", fill_value: 7 }, 7, 7],
  ];
  for (const [fields, shownFill, realFill] of cases) {
    const view = v2View(await storeOf({ "a/zarr.json": v3Json(fields) }));
    expect((await jsonAt(view, "a/.zarray")).fill_value).to.equal(shownFill);
    expect(await jsonAt(view, "a/.zattrs")).to.not.have.property("_FillValue");
    expect(await valuesOf(view)).to.eql(new Float32Array(24).fill(realFill));
  }

  const attributesOf = async (fields, attributes) => {
    const store = await storeOf({ ".zarray": v2Json(fields), ".zattrs": attributes });
    return (await jsonAt(v3View(store), "zarr.json")).attributes;
  };
  const dimensions = { _ARRAY_DIMENSIONS: ["y", "x"] };
  expect(await attributesOf({ dtype: "<f4", fill_value: -9999 }, dimensions)).to.eql({
    _FillValue: minus9999,
  });
  expect(await attributesOf({ fill_value: -1 }, dimensions)).to.eql({ _FillValue: -1 });
  expect(await attributesOf({ fill_value: null }, dimensions)).to.eql({});
  expect(await attributesOf({ fill_value: -1 }, {})).to.eql({});
});
