import { gzipSync } from "fflate/browser";
import { LimitError, MetadataError, StoreError, UnsupportedError } from "../../src/errors.ts";
import { readJson } from "../../src/references/kerchunk/read_json.ts";
import { concat, decodeBase64, utf8 } from "../../src/support/bytes.ts";
import { readableStreamFrom } from "../../src/support/streams.ts";
import { expect, rejects, test } from "../harness/mod.ts";
import { textAt } from "../stores/contract.ts";
import { contentsOf, mounted } from "./fixtures.ts";

const read = async (content, others) => contentsOf(await mounted(content, {}, others));

const EVERY_FORM = String.raw`{
  "t/c/0": ["digits", 2, 3], "whole": ["digits"], "none": ["digits", 4, 0], "float": ["digits", 1.0, 2e0],
  "text": "é \"q\" \\ \ud83d\ude00 ]},", "binary": "base64:aGk=", "__proto__": "", "a\"b,}": "😀",
  "t/zarr.json": {"fill": NaN, "big": 18446744073709551615, "s": "}"}
}`;
const EVERY_VALUE = {
  "t/c/0": "234",
  "whole": "0123456789",
  "none": "",
  "float": "12",
  "text": 'é "q" \\ 😀 ]},',
  "binary": "hi",
  ["__proto__"]: "",
  'a"b,}': "😀",
  "t/zarr.json": '{"fill": NaN, "big": 18446744073709551615, "s": "}"}',
};

function utf16(text, littleEndian) {
  const view = new DataView(new ArrayBuffer(2 * text.length));
  for (let i = 0; i < text.length; i++) view.setUint16(2 * i, text.charCodeAt(i), littleEndian);
  return new Uint8Array(view.buffer);
}

const SAVED = {
  "plain": utf8(EVERY_FORM),
  "version 1": utf8(`{"version": 1, "refs": ${EVERY_FORM}}`),
  "version last, after notes": utf8(`{"notes": [1], "refs": ${EVERY_FORM}, "version": 1}\r\n`),
  "byte-order mark": utf8(`\ufeff${EVERY_FORM}`),
  "UTF-16LE": utf16(`\ufeff${EVERY_FORM}`, true),
  "UTF-16BE, unmarked": utf16(EVERY_FORM, false),
  "gzipped UTF-16": gzipSync(utf16(`\ufeff${EVERY_FORM}`, false)),
};

test("kerchunk JSON gives every form of value, however the file was saved", async () => {
  for (const [name, bytes] of Object.entries(SAVED)) {
    expect(await read(bytes), name).to.eql(EVERY_VALUE);
  }
  // printf '{"a":"b"}' | zstd
  expect(await read(decodeBase64("KLUv/SAJSQAAeyJhIjoiYiJ9"))).to.eql({ a: "b" });
});

test("kerchunk JSON reads the same when it arrives a byte at a time", async () => {
  const referencesIn = async (pieces) => {
    const found = [];
    const options = { add: (reference) => found.push(reference), maxGenerated: 0 };
    await readJson({ body: readableStreamFrom(pieces) }, "refs.json", options);
    return found;
  };
  const expected = await referencesIn([SAVED.plain]);
  expect(expected).to.have.length(9);
  for (const [name, bytes] of Object.entries(SAVED)) {
    expect(await referencesIn(Array.from(bytes, (b) => Uint8Array.of(b))), name).to.eql(expected);
  }
});

test("a store's fault under gzip stays the store's fault", async () => {
  function* cut() {
    yield SAVED["gzipped UTF-16"].subarray(0, 50);
    throw new StoreError("reset", { transient: true });
  }
  const options = { add() {}, maxGenerated: 0 };
  await rejects(readJson({ body: readableStreamFrom(cut()) }, "k", options), StoreError, "reset");
});

test("the example in kerchunk's specification expands as it says, with its sections in any order", async () => {
  const sections = {
    version: 1,
    templates: { u: "server/path", f: "{{c}}" },
    gen: [{
      key: "gen_key{{i}}",
      url: "{{u}}_{{i}}",
      offset: "{{(i + 1) * 2}}",
      length: "2",
      dimensions: { i: { stop: 2 } },
    }],
    refs: { key2: ["{{u}}", 1, 2], key3: ["{{f(c='text')}}", 0, 1], gen_key1: "overridden" },
  };
  const names = ["server/path", "server/path_0", "server/path_1", "text"];
  const files = Object.fromEntries(names.map((name, i) => [name, utf8(`${i}abcde`)]));
  for (const entries of [Object.entries(sections), Object.entries(sections).reverse()]) {
    expect(await read(Object.fromEntries(entries), files))
      .to.eql({ gen_key0: "bc", gen_key1: "de", key2: "ab", key3: "3" });
  }
});

const keysOf = async (key, dimensions) =>
  Object.keys(await read({ version: 1, gen: [{ key, url: "digits", dimensions }] }));

test("expressions give what Jinja gives", async () => {
  for (
    const [expression, expected] of [
      ["1 + i * 2 - 3", "12"],
      ["-i // 2", "-4"],
      ["-i % 3", "2"],
      ["i % -3", "-2"],
      ["2 ** 3 ** 2", "64"],
      ["i * 1099511627776", "7696581394432"],
      ["'a' ~ i * 2 ~ \"b\" + 'c'", "a14bc"],
      ["'%03d-%s%%' % (i, 'x')", "007-x%"],
      ["'%04d' | format(-i)", "-007"],
      ["'{:02d}_{}'.format(i, i)", "07_7"],
      ["'12' | int + i", "19"],
    ]
  ) expect(await keysOf(`k{{ ${expression} }}`, { i: [7] }), expression).to.eql([`k${expected}`]);
  expect(await keysOf("{{a}}.{{b}}", { a: { start: 5, stop: 0, step: -3 }, b: ["x", 1] }))
    .to.have.members(["5.x", "5.1", "2.x", "2.1"]);
});

test("expressions reach nothing, and are bounded", async () => {
  for (
    const [expression, cause] of [
      ["constructor", '"constructor" is not defined'],
      ["i.constructor('x')", '"constructor" is not expected'],
      ["i / 2", 'use "//"'],
      ["i // 0", "divides by zero"],
      ["9 ** 99", "below 2^53"],
      ["2 ** -1", "below 2^53"],
      ["'a' * 9", "needs integers"],
      ["'%999999999d' % i", "not supported"],
      ["(".repeat(3000), "too long"],
    ]
  ) await rejects(keysOf(`{{${expression}}}`, { i: [7] }), MetadataError, cause);
  const loop = { version: 1, templates: { f: "{{f(f=f)}}" }, refs: { k: ["{{f(f=f)}}"] } };
  await rejects(read(loop), MetadataError, '"k"');
  await rejects(
    keysOf("{{i}}", { i: { stop: 1e6 }, j: { stop: 1e9 } }),
    LimitError,
    "1000000000000000",
  );
  await rejects(keysOf("{{i}}", { i: { stop: 1, step: 0 } }), MetadataError, "dimensions.i.step");
});

test("the last of duplicate keys counts, and version 0 may have keys named as sections", async () => {
  expect(await read(`{"a": "1", "version": "2", "gen": "3", "a": ["digits", 9, 1]}`))
    .to.eql({ a: "9", version: "2", gen: "3" });
});

test("consolidated metadata is made from the documents as they are spelled", async () => {
  const store = await mounted({
    "a/0": "chunk",
    "a/.zattrs": '{"scale": 1.0, "n": 9007199254740993}',
    ".zmetadata": '{"metadata": {}}',
    ".zgroup": { zarr_format: 2 },
  });
  expect(await textAt(store, ".zmetadata")).to.equal(
    '{"metadata":{".zgroup":{"zarr_format":2},"a/.zattrs":{"scale": 1.0, "n": 9007199254740993}},' +
      '"zarr_consolidated_format":1}',
  );
});

test("a malformed reference is named with its cause", async () => {
  for (
    const [value, cause] of [
      ['["f", 1]', "an offset and a length"],
      ['["f", -1, 2]', "[-1,2]"],
      ['["f", 1.5, 2]', "[1.5,2]"],
      ['["f", "1", 2]', '["1",2]'],
      ['["f", 9007199254740993, 2]', "whole numbers"],
      ['["", 1, 2]', "must be a URL or path"],
      ["[]", "must be a URL or path"],
      ["null", "received null"],
      ['["f" 1]', "not valid JSON"],
      ['"base64:***"', "not valid base64"],
      ['["{{u}}"]', '"u" is not defined'],
    ]
  ) {
    const error = await rejects(
      read(`{"version":1,"refs":{"a/7":${value}}}`),
      MetadataError,
      cause,
    );
    expect(error.key).to.equal("a/7");
  }
  await rejects(read({ "../a": "x" }), MetadataError, "../a");
  await rejects(read({ "a/.zarray": "{oops" }), MetadataError, "a/.zarray");
  await rejects(read({ version: 1, "a/0": "x" }), MetadataError, 'inside "refs"');
  await rejects(read({ version: 2, refs: {} }), UnsupportedError, "received 2");
});

test("a damaged file is an error, never a smaller set", async () => {
  const gzipped = gzipSync(SAVED.plain);
  for (
    const [content, cause] of [
      ['{"version": 1, "refs": {"a": "1", "b": "2"}', 'after "b": the file ends too early'],
      ['{"a": "1"} {"b": "2"}', "expected the end"],
      ['{"a": "1",}', "expected a member"],
      ["[1]", "expected a JSON object"],
      ["", "ends too early"],
      [concat([utf8('{"a": "'), Uint8Array.of(0xe9), utf8('"}')]), "Save it as UTF-8"],
      [gzipped.subarray(0, 100), "refs.json"],
      [gzipped.with(-6, gzipped.at(-6) ^ 1), "gzip"],
    ]
  ) await rejects(read(content), MetadataError, cause);
});
