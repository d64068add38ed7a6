import * as fc from "fast-check";
import { InvalidArgumentError, MetadataError } from "../../src/errors.ts";
import { mergeJson, omitJson } from "../../src/format/merge_json.ts";
import { parseJson } from "../../src/format/parse_json.ts";
import { encodeDocument, stringifyJson } from "../../src/format/stringify_json.ts";
import { utf8 } from "../../src/support/bytes.ts";
import { expect, rejects, test } from "../harness/mod.ts";

function utf16(text, littleEndian) {
  const view = new DataView(new ArrayBuffer(2 * text.length));
  for (let i = 0; i < text.length; i++) view.setUint16(2 * i, text.charCodeAt(i), littleEndian);
  return new Uint8Array(view.buffer);
}

test("JSON reads the same in every encoding that people save", () => {
  const text = '{\r\n"é": ["😀", 10.0]}\r\n';
  const files = [text, `\ufeff${text}`].flatMap((
    t,
  ) => [t, utf8(t), utf16(t, true), utf16(t, false)]);
  for (const file of files) expect(parseJson(file, "k")).to.eql({ "é": ["😀", 10] });
});

test("a 64-bit integer that was saved with a point keeps its last digit", () => {
  expect(parseJson("[18446744073709551615.0, -9007199254740993.00, 9007199254740994.0]", "k"))
    .to.eql([2n ** 64n - 1n, -9007199254740993n, 2 ** 53 + 2]);
});

test("JSON keeps 64-bit integers and Python's bare words", () => {
  const text =
    "[9007199254740991, 9007199254740993, -9223372036854775808, NaN, Infinity, -Infinity]";
  expect(parseJson(text, "k"))
    .to.eql([2 ** 53 - 1, 9007199254740993n, -(2n ** 63n), NaN, Infinity, -Infinity]);
  expect(stringifyJson(parseJson(text, "k"))).to.equal(
    '[9007199254740991,9007199254740993,-9223372036854775808,"NaN","Infinity","-Infinity"]',
  );
});

test("a whole float is written back as a float, also after a merge", () => {
  const stored = parseJson('{"a":1.0,"b":[2,3e0,{"c":-0.0}],"d":1e20,"e":4,"f":5.0}', "k");
  expect(stringifyJson(mergeJson(omitJson(stored, ["e"]), { f: 5 })))
    .to.equal('{"a":1.0,"b":[2,3.0,{"c":-0.0}],"d":1e+20,"f":5}');
});

test("__proto__ is an ordinary name", () => {
  const text = '{"__proto__":{"x":1},"constructor":2}';
  const merged = mergeJson(parseJson(text, "k"));
  expect(merged.x).to.equal(undefined);
  expect(stringifyJson(merged)).to.equal(text);
});

test("documents are ASCII", () => {
  expect(new TextDecoder().decode(encodeDocument(["é😀"], 0))).to.equal(
    '["\\u00e9\\ud83d\\ude00"]',
  );
});

test("bad JSON is refused with the key, the cause and the line", async () => {
  const cases = [
    ["", "expected a value, received the end of the file"],
    ['{\n"a": 1,\n}', 'a name in double quotes, received "}" (line 3)'],
    ['{"a": 1, "a": 2}', '"a" is given twice, as 1 and 2'],
    ["[01]", 'expected "," or "]"'],
    ['"a\\x"', "valid escapes"],
    ['"open', "a closing quote"],
    ["{} {}", "the end of the file"],
    ["[".repeat(100_000), "limit of 256 levels"],
    ["1".repeat(5000), "limit of 4300 digits"],
    [Uint8Array.of(0x22, 0xe9, 0x22), "not valid UTF-8"],
  ];
  for (const [text, cause] of cases) {
    await rejects(() => parseJson(text, "a/.zattrs"), MetadataError, '"a/.zattrs"', cause);
  }
  expect(parseJson('{"a": [1], "a": [1]}', "k")).to.eql({ a: [1] });
});

test("what JSON cannot hold is refused with its place", async () => {
  const cycle = {};
  cycle.self = cycle;
  await rejects(() => stringifyJson({ a: [new Date(0)] }), InvalidArgumentError, '"a.0"', "Date");
  await rejects(() => stringifyJson({ a: () => {} }), InvalidArgumentError, "function");
  await rejects(() => stringifyJson(cycle), InvalidArgumentError, "holds itself");
});

test("the parser and the writer agree with the runtime's on plain JSON", () => {
  const asNumbers = (_, value) => typeof value === "bigint" ? Number(value) : value;
  fc.assert(
    fc.property(fc.json({ stringUnit: "binary" }), fc.nat(3), (text, indent) => {
      const expected = JSON.stringify(JSON.parse(text));
      const value = parseJson(JSON.stringify(JSON.parse(text), null, indent), "k");
      expect(JSON.stringify(value, asNumbers)).to.equal(expected);
      expect(JSON.stringify(JSON.parse(stringifyJson(value, indent)))).to.equal(expected);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("the parser accepts no text that the runtime's refuses, and the reverse", () => {
  const piece = fc.constantFrom(...'{}[]",:\\ \n-+.eE01au', "true", "null", '"a"');
  const accepts = (parse, text) => {
    try {
      parse(text);
      return true;
    } catch (error) {
      if (error instanceof SyntaxError || error instanceof MetadataError) return false;
      throw error;
    }
  };
  fc.assert(
    fc.property(fc.string({ unit: piece, maxLength: 7 }), (text) => {
      expect(accepts((t) => parseJson(t, "k"), text)).to.equal(accepts(JSON.parse, text));
    }),
    { seed: 2, numRuns: 3000 },
  );
});
