import { MetadataError, UnsupportedError } from "../../src/errors.ts";
import { requireKnownDataType } from "../../src/format/data_type.ts";
import { parseNode } from "../../src/format/parse_node.ts";
import { expect, rejects, test } from "../harness/mod.ts";
import { LITTLE, n5, regular, v2, v3 } from "./fixtures.ts";

const suffix = (text, base = { name: "default" }) => ({
  chunk_key_encoding: { name: "suffix", configuration: { suffix: text, base_encoding: base } },
});
const rectilinear = (shapes) => ({
  chunk_grid: { name: "rectilinear", configuration: { kind: "inline", chunk_shapes: shapes } },
});

test("Zarr v3 parses, with extensions as bare names and optional ones ignored", () => {
  const array = v3({
    data_type: "float64",
    fill_value: "NaN",
    chunk_key_encoding: "v2",
    codecs: [LITTLE, "crc32c"],
    dimension_names: ["rows", null],
    attributes: { foo: 42 },
    storage_transformers: [],
    statistics: { must_understand: false },
  });
  expect(array).to.deep.include({
    shape: [4, 6],
    grid: [2, 3],
    keyEncoding: { name: "v2", separator: "." },
    codecs: [LITTLE, { name: "crc32c" }],
    dimensionNames: ["rows", null],
    attributes: { foo: 42 },
  });
  expect(v3(rectilinear([3, [1, [1, 2], 4]])).grid).to.eql([3, [[1, 3], [4, 1]]]);
  expect(v3({ shape: [0], chunk_grid: regular([0]) }).grid).to.eql([1]);
});

test("an unknown data type parses, and fails by name when it is needed", async () => {
  const { dataType } = v3({ data_type: "float8_e4m3", fill_value: "0x7f" });
  await rejects(() => requireKnownDataType(dataType, "a"), UnsupportedError, "float8_e4m3");
  await rejects(
    () => requireKnownDataType(v2({ dtype: "<f16" }).dataType, "a"),
    UnsupportedError,
    "<f16",
  );
});

test("invalid metadata is refused with the key, the field and the value", async () => {
  const cases = [
    [v3, { zarr_format: 2 }, '"zarr_format" must be 3, received 2'],
    [v3, { node_type: undefined }, '"node_type" must be "array" or "group", received nothing'],
    [v3, { shape: [4, -1] }, '"shape[1]"', "-1"],
    [v3, { shape: [4, 2n ** 60n] }, '"shape[1]"', "1152921504606846976"],
    [v3, { shape: Array(65).fill(1) }, "limit of 64 dimensions"],
    [v3, { chunk_grid: regular([2]) }, 'chunk_shape" must be a list of 2, received [2]'],
    [v3, { chunk_grid: regular([2, 0]) }, "chunk_shape[1]"],
    [v3, rectilinear([2, [1, 2]]), "add up to 6", "[1, 2]"],
    [v3, { fill_value: 40000 }, '"fill_value" must be a value of int16, received 40000'],
    [v3, { fill_value: undefined }, '"fill_value"'],
    [v3, { codecs: [] }, '"codecs"'],
    [v3, { codecs: [{ name: "bytes", configuration: 1 }] }, '"codecs[0].configuration"'],
    [v3, { dimension_names: ["x"] }, '"dimension_names"'],
    [v3, { attributes: [] }, '"attributes"'],
    [v3, { data_type: "r12" }, "multiple of 8", "r12"],
    [v3, suffix("/../../other"), "inside the array", "/../../other"],
    [v3, suffix("./x", suffix("/.").chunk_key_encoding), "inside the array"],
    [v3, suffix(".tiff", null), "base_encoding"],
    [v2, { dtype: "i4" }, "byte order", '"i4"'],
    [v2, { dtype: "|O" }, "object codec"],
    [v2, { dtype: "<U99999999999" }, '"dtype"'],
    [v2, { dtype: [["a", "<i2"], ["a", "<i2"]] }, "a name of their own"],
    [v2, { order: "K" }, '"order" must be "C" or "F", received "K"'],
    [v2, { compressor: { level: 1 } }, '"compressor.id"'],
    [v2, { dimension_separator: "_" }, '"dimension_separator"'],
    [n5, { blockSize: [3] }, '"blockSize"'],
    [n5, { dataType: undefined }, '"dataType"'],
    [n5, { compression: undefined }, '"compression"'],
  ];
  for (const [parse, fields, ...texts] of cases) {
    const error = await rejects(() => parse(fields), MetadataError, ...texts);
    expect(error.message).to.include(error.key).and.to.include('"a/');
  }
});

test("a required extension that we lack is refused by name", async () => {
  const cases = [
    [{ statistics: { max: 1 } }, "statistics"],
    [{ storage_transformers: [{ name: "chunk-manifest" }] }, "chunk-manifest"],
    [{ chunk_grid: { name: "hexagonal" } }, "hexagonal"],
    [{ chunk_key_encoding: { name: "fanout" } }, "fanout"],
    [{ zarr_format: "https://purl.org/zarr/spec/protocol/core/3.0" }, "meta/root"],
  ];
  for (const [fields, name] of cases) await rejects(() => v3(fields), UnsupportedError, name);
});

test("Zarr v2 becomes a chain of Zarr v3 codecs", () => {
  const array = v2({
    order: "F",
    dtype: ">i2",
    fill_value: null,
    filters: [{ id: "delta", dtype: ">i2" }],
    compressor: { id: "zlib", level: 1 },
    unknown: true,
  }, { _ARRAY_DIMENSIONS: ["y", "x"], units: "K" });
  expect(array.codecs).to.eql([
    { name: "transpose", configuration: { order: [1, 0] } },
    { name: "bytes", configuration: { endian: "big" } },
    { name: "numcodecs.delta", configuration: { dtype: ">i2" } },
    { name: "numcodecs.zlib", configuration: { level: 1 } },
  ]);
  expect(array).to.deep.include({
    fillIsNull: true,
    dimensionNames: ["y", "x"],
    attributes: { units: "K" },
  });
  const strings = v2({ dtype: "|O", filters: [{ id: "vlen-utf8" }] });
  expect(strings).to.deep.include({ dataType: { name: "string" }, fill: [""] });
});

test("NCZarr's dimensions are found wherever its releases keep them", () => {
  const references = ["/g/y", "/x"];
  const arrays = [
    v2({ _NCZARR_ARRAY: { dimrefs: references } }, { _NCZARR_ATTR: { types: {} } }),
    v2({}, { _nczarr_array: { dimension_references: references }, _nczarr_attr: {} }),
  ];
  for (const array of arrays) {
    expect(array).to.deep.include({ dimensionNames: ["y", "x"], attributes: {} });
  }
});

test("N5 is reversed into C order, with either form of compression", () => {
  const array = n5({
    axes: ["x", "y"],
    unit: "nm",
    compression: { type: "gzip", level: -1, useZlib: true },
  });
  expect(array).to.deep.include({
    shape: [4, 6],
    grid: [2, 3],
    dimensionNames: ["y", "x"],
    attributes: { unit: "nm" },
  });
  const compressorOf = ({ codecs }) => codecs[0].configuration.codecs[1].name;
  expect(compressorOf(array)).to.equal("numcodecs.zlib");
  expect(compressorOf(n5({ compression: undefined, compressionType: "lz4" }))).to.equal("n5_lz4");
  const setup = { dataType: "uint16", downsamplingFactors: [[1, 1, 1]] };
  expect(parseNode({ "attributes.json": setup }, "")).to.deep.include({
    kind: "group",
    attributes: setup,
  });
});

test("a complex fill value in Zarr v2 may be its real part alone", () => {
  expect(v2({ dtype: "<c8", fill_value: 1.5 }).fill)
    .to.eql(v2({ dtype: "<c8", fill_value: [1.5, 0] }).fill);
});
