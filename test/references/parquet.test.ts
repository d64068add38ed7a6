import { CorruptDataError, MetadataError, StoreError } from "../../src/errors.ts";
import { importReferences, ReferenceStore } from "../../src/references/mod.ts";
import { openReferences } from "../../src/references/open_references.ts";
import { MemoryStore } from "../../src/stores/memory.ts";
import { decodeBase64, utf8 } from "../../src/support/bytes.ts";
import { expect, rejects, test } from "../harness/mod.ts";
import { filled, textAt } from "../stores/contract.ts";
import { contentsOf, filesWith, publish, served, watched } from "./fixtures.ts";
import SAMPLES from "./parquet_samples.json" with { type: "json" };

const CHUNKS = {
  "g/a/0.0": "01",
  "g/a/0.1": "23",
  "g/a/1.0": "hi",
  "g/a/1.1": "yz",
  "g/a/1.2": "89",
  "g/a/2.2": "xyz",
  "scalar/0": "s",
};
const DOCUMENTS = [".zgroup", ".zmetadata", "g/.zgroup", "g/a/.zarray", "scalar/.zarray"];

function filesOf(sample) {
  const files = Object.entries(sample).map((
    [key, text],
  ) => [`set.parq/${key}`, decodeBase64(text)]);
  return filesWith({}, { ...Object.fromEntries(files), other: utf8("xyz") });
}

const importFrom = (files, kv, options) =>
  importReferences(files, "set.parq", kv, { path: "set", url: "r2://DATA", ...options });

for (const [name, sample] of Object.entries(SAMPLES)) {
  test(`Parquet references (${name}) read the same mounted and imported`, async () => {
    const [files, kv] = [await filesOf(sample), new MemoryStore()];
    await importFrom(files, kv);
    for (const store of [new ReferenceStore(files, "set.parq"), served(kv, files)]) {
      const contents = await contentsOf(store);
      expect(contents).to.include(CHUNKS).and.have.keys(...Object.keys(CHUNKS), ...DOCUMENTS);
      expect(JSON.parse(contents[".zmetadata"])).to.have.keys(
        "metadata",
        "zarr_consolidated_format",
      );
      for (const key of ["g/a/0.2", "g/a/0.3", "g/a/3.0", "g/a/00.0", "g/a/0", "g/a/refs.0.parq"]) {
        expect(await store.get(key), key).to.equal(undefined);
      }
    }
  });
}

test("a mounted Parquet folder reads only the record that a chunk is in", async () => {
  const files = watched(await filesOf(SAMPLES.fastparquet));
  const store = await new ReferenceStore(files, "set.parq").snapshot();
  files.log.length = 0;
  await textAt(store, "g/a/1.1");
  await textAt(store, "g/a/1.2");
  expect(files.log.map(({ key }) => key)).to.eql(["set.parq/g/a/refs.1.parq", "other", "digits"]);
});

test("a missing record file is absence only where the user says so", async () => {
  const [files, kv] = [await filesOf(SAMPLES.fastparquet), new MemoryStore()];
  await files.delete("set.parq/g/a/refs.1.parq");
  await rejects(
    new ReferenceStore(files, "set.parq").get("g/a/1.1"),
    StoreError,
    "refs.1.parq",
    "sparse",
  );
  await rejects(importFrom(files, kv), StoreError, "refs.1.parq");
  await importFrom(files, kv, { sparse: true });
  for (
    const store of [new ReferenceStore(files, "set.parq", { sparse: true }), served(kv, files)]
  ) {
    expect([await textAt(store, "g/a/1.1"), await textAt(store, "g/a/2.2")]).to.eql([
      undefined,
      "xyz",
    ]);
  }
});

test("records that are cut, or do not fit record_size, are errors", async () => {
  const files = await filesOf(SAMPLES.pyarrow);
  const layout = await textAt(files, "set.parq/.zmetadata");
  const withRecordSize = async (size) => {
    await files.put(
      "set.parq/.zmetadata",
      utf8(layout.replace(/("record_size": ?)4/, `$1${size}`)),
    );
    return new ReferenceStore(files, "set.parq");
  };
  await rejects((await withRecordSize(3)).get("g/a/0.0"), CorruptDataError, "more rows");
  await rejects((await withRecordSize(5)).get("g/a/1.1"), MetadataError, "has 4 rows");
  await rejects((await withRecordSize(0)).get("g/a/0.0"), MetadataError, "record_size");
  await files.put(
    "set.parq/g/a/refs.0.parq",
    decodeBase64(SAMPLES.pyarrow["g/a/refs.0.parq"]).slice(0, -9),
  );
  await rejects((await withRecordSize(4)).get("g/a/0.0"), CorruptDataError, "g/a/refs.0.parq");
});

test("sets are told from Zarr and other things by a few small reads", async () => {
  const padding = "x".repeat(10_000);
  const memory = await filled(await filesOf(SAMPLES.pyarrow), {
    "nameless": utf8('\ufeff {"version": 1, "refs": {}}'),
    "long/.zmetadata": utf8(
      JSON.stringify({ metadata: { ".zattrs": { padding } }, record_size: 9 }),
    ),
    "v2/.zmetadata": utf8(JSON.stringify({ metadata: { ".zattrs": { padding, record_size: 9 } } })),
    "listing": utf8('{"files": ["zarr.json"]}'),
  });
  await publish(memory, { a: "" });
  const store = watched(memory);
  for (const key of ["refs.json", "nameless", "set.parq", "long", "set"]) {
    expect(await openReferences(store, key), key).to.be.instanceOf(ReferenceStore);
  }
  for (const key of ["", "v2", "listing", "digits", "absent"]) {
    expect(await openReferences(store, key), key).to.equal(undefined);
  }
  expect(store.log.filter(({ method, range }) => method === "get" && !range)).to.eql([]);
  const failing = (transient) =>
    watched(memory, () => Promise.reject(new StoreError("no", { transient })));
  expect(await openReferences(failing(false), "set")).to.equal(undefined);
  await rejects(openReferences(failing(true), "set"), StoreError);
});
