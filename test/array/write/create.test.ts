import {
  AlreadyExistsError,
  copy,
  createArray,
  createGroup,
  InvalidArgumentError,
  openArray,
  openGroup,
  UnsupportedError,
} from "../../../src/mod.ts";
import { MemoryStore } from "../../../src/stores/memory.ts";
import { utf8 } from "../../../src/support/bytes.ts";
import { expect, rejects, test } from "../../harness/mod.ts";
import { countingArray, intercepted, jsonAt, keysOf, stored, textAt } from "./fixtures.ts";

const SMALL = { shape: [4], dataType: "int32" };

test("the defaults are zarr-python's, and missing groups are made", async () => {
  const store = new MemoryStore();
  await createArray(store, "/g/a/", { shape: [1000, 2000], dataType: "float64" });
  expect(await keysOf(store)).to.eql(["g/a/zarr.json", "g/zarr.json", "zarr.json"]);
  expect(await jsonAt(store, "g/a/zarr.json")).to.eql({
    zarr_format: 3,
    node_type: "array",
    shape: [1000, 2000],
    data_type: "float64",
    chunk_grid: { name: "regular", configuration: { chunk_shape: [125, 500] } },
    chunk_key_encoding: { name: "default", configuration: { separator: "/" } },
    fill_value: 0,
    codecs: [
      { name: "bytes", configuration: { endian: "little" } },
      { name: "zstd", configuration: { level: 0, checksum: false } },
    ],
    attributes: {},
  });
});

test("a chunk shape that is chosen divides the shard", async () => {
  const options = { shape: [700, 900], dataType: "float64", shardShape: [700, 900] };
  expect((await createArray(new MemoryStore(), "", options)).chunkShape).to.eql([175, 450]);
  const odd = await createArray(new MemoryStore(), "", { ...options, shardShape: [693, 901] });
  expect(odd.chunkShape).to.eql([231, 901]);
});

test("fill values are strict JSON, and exact", async () => {
  const cases = [
    ["float32", NaN, '"NaN"'],
    ["float64", -Infinity, '"-Infinity"'],
    ["complex64", [1.5, NaN], '[1.5,"NaN"]'],
    ["uint64", 2n ** 64n - 1n, "18446744073709551615"],
    ["bool", true, "true"],
  ];
  for (const format of [3, 2]) {
    for (const [dataType, fillValue, text] of cases) {
      const store = new MemoryStore();
      await createArray(store, "", { shape: [1], dataType, fillValue, format });
      const json = await textAt(store, format === 3 ? "zarr.json" : ".zarray");
      expect(json.replace(/\s/g, "")).to.include(`"fill_value":${text},`);
      expect((await openArray(store)).fillValue).to.eql(fillValue);
    }
  }
});

test("a 0-d array's chunk is c or 0", async () => {
  for (const [format, key] of [[3, "a/c"], [2, "a/0"]]) {
    const { store } = await countingArray({ shape: [], format });
    expect(await keysOf(store)).to.include(key);
    expect(await stored(store)).to.eql([1]);
  }
});

test("a bad option is refused with its value before anything is written", async () => {
  const invalid = [
    [{ shape: [2, -1] }, "[2, -1]"],
    [{ chunkShape: [0] }, "chunkShape"],
    [{ chunkShape: [2, 2] }, "[2, 2]"],
    [{ chunkShape: [3], shardShape: [4] }, "[3]"],
    [{ chunkShape: [[1, 2]] }, "4"],
    [{ chunks: [2] }, '"chunks"'],
    [{ dataType: "f4" }, '"f4"'],
    [{ dataType: "raw" }, "lengthBytes"],
    [{ fillValue: 1.5 }, "1.5"],
    [{ format: 4 }, "4"],
    [{ dimensionNames: ["x", "y"] }, "dimensionNames"],
    [{ attributes: { when: new Date(0) } }, "Date"],
    [{ attributes: [1] }, "[1]"],
    [{ compressor: { name: "gzip", configuration: { level: 12 } } }, "12"],
    [{ compressor: { id: "gzip" } }, '"id"'],
    [{ codecs: [{ name: "bytes" }] }, "codecChain"],
    [{ codecChain: [{ name: "gzip" }] }, "gzip"],
  ];
  const unsupported = [
    [{ compressor: "bz2" }, "only decodes"],
    [{ compressor: "blosc-snappy" }, "blosc"],
    [{ compressor: "brotli" }, "brotli"],
    [{ format: 2, shardShape: [4] }, "shards"],
    [{ format: 2, filters: ["scale_offset"] }, "scale_offset"],
    [{ format: "n5", fillValue: 1 }, "fill value"],
    [{ format: "n5", dataType: "bool" }, "bool"],
  ];
  const store = intercepted(new MemoryStore());
  for (const [type, cases] of [[InvalidArgumentError, invalid], [UnsupportedError, unsupported]]) {
    for (const [options, text] of cases) {
      await rejects(createArray(store, "g/a", { ...SMALL, ...options }), type, text);
    }
  }
  await rejects(
    createArray({ get: store.get, head: store.head }, "a", SMALL),
    UnsupportedError,
    "read-only",
  );
  expect(store.writes).to.eql([]);
});

test("creating over a node of any format needs overwrite, which leaves nothing of it", async () => {
  for (const format of [3, 2, "n5"]) {
    const { store } = await countingArray({ shape: [4], format });
    await store.put("ab", utf8("a neighbour"));
    await rejects(createArray(store, "a", SMALL), AlreadyExistsError, '"a"', "overwrite");
    await rejects(createGroup(store, "a"), AlreadyExistsError);
    await rejects(createGroup(store, "a/b"), InvalidArgumentError, "is an array");
    expect(await stored(store)).to.eql([1, 2, 3, 4]);
    await createArray(store, "a", { ...SMALL, overwrite: true });
    expect(await keysOf(store, "a")).to.eql(["a/zarr.json"]);
    expect(await keysOf(store)).to.include("ab");
  }
});

test("overwrite replaces broken metadata, and elsewhere removes only stray chunks", async () => {
  const store = new MemoryStore();
  for (const key of ["a/zarr.json", "a/x", "b/c/0", "b/notes.txt"]) await store.put(key, utf8("{"));
  await rejects(createArray(store, "a", SMALL), AlreadyExistsError);
  for (const path of ["a", "b"]) await createArray(store, path, { ...SMALL, overwrite: true });
  expect(await keysOf(store)).to.eql(["a/zarr.json", "b/notes.txt", "b/zarr.json", "zarr.json"]);
});

test("of rivals that create one node, one wins with all its files", async () => {
  for (const format of [3, 2]) {
    const store = new MemoryStore();
    const results = await Promise.allSettled(
      [0, 1, 2, 3].map((rival) => createGroup(store, "x/y", { format, attributes: { rival } })),
    );
    const winners = results.filter(({ status }) => status === "fulfilled");
    expect(winners).to.have.length(1);
    expect((await openGroup(store, "x/y")).attributes).to.eql(winners[0].value.attributes);
  }
});

test("updating attributes keeps unknown fields, whole floats and rivals' changes", async () => {
  const store = new MemoryStore();
  const extension = '"future":{"must_understand":false,"n":9007199254740993}';
  await store.put(
    "zarr.json",
    utf8(`{"zarr_format":3,"node_type":"group",${extension},"attributes":{"one":1.0,"old":2}}`),
  );
  const [first, second] = [await openGroup(store), await openGroup(store)];
  await Promise.all([
    first.updateAttributes({ old: undefined, ["__proto__"]: 1 }),
    second.updateAttributes({ big: 2n ** 60n }),
  ]);
  const text = (await textAt(store, "zarr.json")).replace(/\s/g, "");
  for (const part of [extension, '"one":1.0', '"__proto__":1', `"big":${2n ** 60n}`]) {
    expect(text).to.include(part);
  }
  expect(text).not.to.include("old");
  expect(second.attributes.big).to.equal(2n ** 60n);
});

test("resizing a Zarr v2 array leaves its attributes file alone", async () => {
  const { store, array } = await countingArray({ shape: [2], format: 2 });
  await store.put("a/.zattrs", utf8('{"missing_value": NaN}'));
  await array.resize([3]);
  expect(await textAt(store, "a/.zattrs")).to.equal('{"missing_value": NaN}');
});

test("a chain's bytes codec is written with its byte order", async () => {
  const array = await createArray(new MemoryStore(), "", {
    ...SMALL,
    codecChain: [{ name: "bytes" }],
  });
  expect(array.codecs).to.eql([{ name: "bytes", configuration: { endian: "little" } }]);
});

test("a missing path or store, and the name of a metadata file, are refused", async () => {
  const store = new MemoryStore();
  await rejects(createArray(store, SMALL), InvalidArgumentError, "and a path");
  await rejects(createGroup("folder"), InvalidArgumentError, "a Store", "folder");
  await rejects(copy("folder", store), InvalidArgumentError, "a Store", "folder");
  await rejects(createArray(store, "g/zarr.json", SMALL), InvalidArgumentError, "metadata file");
  expect(await keysOf(store)).to.eql([]);
});

test("the specification's name for raw bits leads to ours", async () => {
  const created = createArray(new MemoryStore(), "a", { shape: [1], dataType: "r24" });
  await rejects(created, InvalidArgumentError, '"raw", lengthBytes', "r24");
});
