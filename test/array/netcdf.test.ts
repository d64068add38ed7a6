import { copy, MetadataError, openArray } from "../../src/mod.ts";
import { MemoryStore } from "../../src/stores/memory.ts";
import { utf8 } from "../../src/support/bytes.ts";
import { expect, rejects, test } from "../harness/mod.ts";
import { putJson } from "./model_array.ts";

const XARRAY = { _ARRAY_DIMENSIONS: ["x"] };
const NCZARR = { ...XARRAY, _nczarr_array: { dimension_references: ["/x"] } };

/** In the order that netCDF-C 4.10 writes the fields. */
const zarray = (fields) => ({
  zarr_format: 2,
  shape: [2],
  dtype: "<u2",
  chunks: [2],
  fill_value: 0,
  order: "C",
  compressor: null,
  filters: null,
  ...fields,
});
const shuffled = (elementsize) => zarray({ filters: [{ id: "shuffle", elementsize }] });
const sorted = (document) => Object.fromEntries(Object.entries(document).sort());

async function storeOf(document, attributes, chunk) {
  const store = new MemoryStore();
  await putJson(store, ".zarray", document);
  await putJson(store, ".zattrs", attributes);
  if (chunk) await store.put("0", chunk);
  return store;
}

const valuesOf = async (store) => [...(await (await openArray(store)).get()).data];

async function expectToLast(store, expected) {
  expect(await valuesOf(store)).to.eql(expected);
  for (const format of [2, 3]) {
    const target = new MemoryStore();
    await copy(store, target, { format });
    expect(await valuesOf(target), `a copy in format ${format}`).to.eql(expected);
  }
  await (await openArray(store)).resize([3]);
  expect((await valuesOf(store)).slice(0, 2), "after a resize").to.eql(expected);
}

test("a shuffle of size 0 is by elements in netCDF, and does nothing in numcodecs", async () => {
  const chunk = Uint8Array.of(1, 2, 0, 0);
  await expectToLast(await storeOf(shuffled(0), XARRAY, chunk), [1, 2]);
  await expectToLast(await storeOf(sorted(shuffled(0)), NCZARR, chunk), [1, 2]);
  await expectToLast(await storeOf(sorted(shuffled("0")), {}, chunk), [1, 2]);
  await expectToLast(await storeOf(sorted(shuffled(0)), {}, chunk), [513, 0]);
  const ambiguous = await storeOf(sorted(shuffled(0)), XARRAY, chunk);
  await rejects(openArray(ambiguous), MetadataError, ".zarray", "elementsize", "netCDF");
});

test("netCDF's settings may be numbers in strings", async () => {
  const compressor = { id: "blosc", cname: "lz4", clevel: "4", blocksize: "0", shuffle: "1" };
  const store = await storeOf(zarray({ compressor }), NCZARR);
  await (await openArray(store)).set(null, 7);
  expect(await valuesOf(store)).to.eql([7, 7]);
});

test("netCDF's fill value for a byte string is text", async () => {
  for (
    const [dtype, fill, attributes, text] of [
      [">S1", "x", XARRAY, "x"],
      ["|S8", "YWJj", NCZARR, "YWJj"],
      ["|S8", "YWJj", { _FillValue: "YWJj" }, "YWJj"],
      ["|S8", "YWJj", {}, "abc"],
    ]
  ) {
    const store = await storeOf(zarray({ dtype, fill_value: fill }), attributes);
    await expectToLast(store, [utf8(text), utf8(text)]);
  }
});
