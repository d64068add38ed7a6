// Where a set may be imported to, and what VirtualiZarr writes for a scalar.
import { AlreadyExistsError, InvalidArgumentError, MetadataError } from "../../src/errors.ts";
import { importReferences, ReferenceStore } from "../../src/references/mod.ts";
import { MemoryStore } from "../../src/stores/memory.ts";
import { utf8 } from "../../src/support/bytes.ts";
import { expect, rejects, test } from "../harness/mod.ts";
import { allKeys, contentsOf, filesWith, mounted, publish } from "./fixtures.ts";

const RELATIVE = { a: ["digits", 1, 2] };

test("relative targets that no reader would find stop the import", async () => {
  const files = await filesWith(RELATIVE);
  await rejects(
    importReferences(files, "refs.json", files, { path: "set" }),
    InvalidArgumentError,
    '"base"',
  );
  await rejects(
    importReferences(files, "refs.json", new MemoryStore()),
    InvalidArgumentError,
    '"digits"',
  );
  expect(await allKeys(files)).to.eql(["digits", "refs.json"]);
});

test("a set imported above its files reads them, and not their namesakes beside it", async () => {
  const inner = { "in/refs.json": utf8(JSON.stringify(RELATIVE)), "in/digits": utf8("abcd") };
  const files = await filesWith({}, inner);
  await importReferences(files, "in/refs.json", files);
  expect(await contentsOf(new ReferenceStore(files))).to.eql({ a: "bc" });
});

test("an import does not hide the Zarr that is at its destination", async () => {
  const kv = new MemoryStore();
  await kv.put("set/zarr.json", utf8("{}"));
  await rejects(publish(kv, RELATIVE), AlreadyExistsError, "set/zarr.json");
  expect(await allKeys(kv)).to.eql(["set/zarr.json"]);
});

test('the key "k/" is the chunk of a 0-d array, and of no other', async () => {
  const setOf = (shape) => mounted({ "k/": ["digits", 3, 1], "k/.zarray": { shape } });
  expect(await contentsOf(await setOf([]))).to.eql({ "k/.zarray": '{"shape":[]}', "k/0": "3" });
  await rejects((await setOf([1])).get("k/0"), MetadataError, '"k/"');
});
