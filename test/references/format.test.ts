// The sample is what users have in their stores. Never write it again: add one for a new format.
import { CorruptDataError } from "../../src/errors.ts";
import { MemoryStore } from "../../src/stores/memory.ts";
import { objectFromBytes } from "../../src/stores/stored_object.ts";
import { decodeBase64, utf8 } from "../../src/support/bytes.ts";
import { expect, rejects, test } from "../harness/mod.ts";
import { textAt } from "../stores/contract.ts";
import { allKeys, DIGITS, served } from "./fixtures.ts";
import SAMPLE from "./format_1_sample.json" with { type: "json" };

test("a set that was stored in format 1 still reads", async () => {
  const kv = new MemoryStore();
  for (const [key, base64] of Object.entries(SAMPLE)) await kv.put(key, decodeBase64(base64));
  const files = { digits: DIGITS, other: utf8("xyz") };
  let etag = "one";
  const store = served(kv, {
    get: (key, options) => objectFromBytes(key, files[key], { etag }, options),
  });

  expect(await allKeys(store)).to.have.length(4106);
  for (
    const [key, text] of Object.entries({
      ".zgroup": '{"zarr_format":2}',
      "a/0": "0",
      "a/4099": "9",
      "a/4100": undefined,
      "a/998": "8",
      "b/back": "yz",
      "b/back2": "x",
      "b/whole": "0123456789",
      "b/é😀": "hi",
    })
  ) expect(await textAt(store, key), key).to.equal(text);

  etag = "two";
  await rejects(store.get("b/back2"), CorruptDataError, 'its ETag was "one"');
  files.digits = utf8("012345678");
  await rejects(store.get("a/0"), CorruptDataError, "it had 10 bytes");
});
