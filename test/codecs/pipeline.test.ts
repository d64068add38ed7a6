import * as fc from "fast-check";
import {
  CorruptDataError,
  LimitError,
  MetadataError,
  UnsupportedError,
  ZarrError,
} from "../../src/errors.ts";
import { itemSize } from "../../src/format/data_type.ts";
import { bytesOf, utf8 } from "../../src/support/bytes.ts";
import { expect, rejects, test } from "../harness/mod.ts";
import { BIG, chain, codec, CRC32C, LITTLE, sharding, transpose } from "./chains.ts";

const counting = (length) => Uint8Array.from({ length }, (_, i) => i);

test("bytes swaps each word of complex numbers, text and structs", async () => {
  const pair = {
    name: "struct",
    fields: [{ name: "x", dataType: { name: "int16" } }, {
      name: "y",
      dataType: { name: "uint8" },
    }],
  };
  const cases = [
    ["complex64", [3, 2, 1, 0, 7, 6, 5, 4]],
    [{ name: "fixed_length_utf32", lengthBytes: 8 }, [3, 2, 1, 0, 7, 6, 5, 4]],
    [{ name: "raw", lengthBytes: 2 }, [0, 1]],
    [{
      name: "struct",
      fields: [
        { name: "a", dataType: { name: "int16" }, endian: "little" },
        { name: "b", dataType: pair, shape: [2] },
        { name: "c", dataType: { name: "float32" } },
      ],
    }, [0, 1, 3, 2, 4, 6, 5, 7, 11, 10, 9, 8]],
  ];
  for (const [type, order] of cases) {
    const { encode, decode } = await chain([BIG], type, [2]);
    const stored = Uint8Array.of(...order, ...order.map((i) => i + order.length));
    expect(await encode(counting(stored.length))).to.eql(stored);
    expect(await decode(stored)).to.eql(counting(stored.length));
  }
});

test("transposes compose, and take the early spellings", async () => {
  // numpy.arange(12).reshape(2, 3, 2).transpose(1, 2, 0).transpose(0, 2, 1)
  const twice = await chain([transpose(1, 2, 0), transpose(0, 2, 1), LITTLE], "uint8", [2, 3, 2]);
  const stored = Uint8Array.of(0, 1, 6, 7, 2, 3, 8, 9, 4, 5, 10, 11);
  expect(await twice.encode(counting(12))).to.eql(stored);
  expect(await twice.decode(stored)).to.eql(counting(12));
  const early = await chain([codec("transpose", { order: "F" }), codec("endian")], "uint8", [2, 2]);
  expect([...await early.encode(counting(4))]).to.eql([0, 2, 1, 3]);
});

test("a chain of synchronous codecs answers without a promise", async () => {
  const codecs = [transpose(1, 0), BIG, codec("lz4"), CRC32C];
  const { pipeline, encode } = await chain(codecs, "uint16", [2, 2]);
  expect(pipeline.decode(await encode(counting(8)), "a/0", true)).not.to.be.instanceOf(Promise);
});

test("decoders get bounds from the metadata, and lend memory only where that is safe", async () => {
  const seen = [];
  const spy = ({ wait }) => ({
    kind: "bytes-to-bytes",
    decode(bytes, { maxSize, exact, borrow = false }) {
      seen.push({ exact, borrow, ...exact && { maxSize } });
      return wait ? Promise.resolve(bytes) : bytes;
    },
  });
  const boundsOf = async (codecs) => {
    const { pipeline } = await chain(codecs, "int16", [4], { codecs: { spy } });
    await Promise.resolve(pipeline.decode(counting(8), "a/0", true)).catch(() => {});
    return seen.splice(0);
  };
  const [inner, outer] = [{ exact: true, maxSize: 8 }, { exact: false, borrow: false }];
  expect(await boundsOf([LITTLE, codec("spy"), codec("spy")])).to.eql([outer, {
    ...inner,
    borrow: true,
  }]);
  expect(await boundsOf([LITTLE, codec("spy"), codec("spy", { wait: true })])).to.eql([outer, {
    ...inner,
    borrow: false,
  }]);
  expect(await boundsOf([codec("delta"), LITTLE, codec("spy")])).to.eql([{
    ...inner,
    borrow: false,
  }]);
});

test("a caller's codec comes first, inside shards and under its Zarr v2 name too", async () => {
  const flip = (bytes) => bytes.map((byte) => ~byte);
  const codecs = { zstd: () => ({ kind: "bytes-to-bytes", encode: flip, decode: flip }) };
  const own = await chain([sharding([1], [LITTLE, codec("numcodecs.zstd")])], "uint8", [1], {
    codecs,
  });
  expect((await own.encode(Uint8Array.of(1)))[0]).to.equal(254);
  const builtIn = await chain([LITTLE, codec("zstd")], "uint8", [1]);
  expect((await builtIn.encode(Uint8Array.of(1)))[0]).to.equal(0x28);
});

test("a caller's codec that answers short or throws gives an error with the key", async () => {
  const codecs = {
    short: () => ({
      kind: "array-to-bytes",
      decode: (data) => ({ data, shape: [4], strides: [1] }),
    }),
    broken: () => ({
      kind: "array-to-bytes",
      decode: () => Promise.reject(new TypeError("no good")),
    }),
  };
  for (const [name, text] of [["short", "received 3"], ["broken", "no good"]]) {
    const { decode } = await chain([codec(name)], "uint8", [4], { codecs });
    expect((await rejects(decode(counting(3)), CorruptDataError, name, text)).key).to.equal("a/0");
  }
});

test("what cannot be decoded is refused by name", async () => {
  for (const name of ["numcodecs.pcodec", "numcodecs.zfpy", "constructor", "__proto__"]) {
    await rejects(chain([LITTLE, codec(name)], "int8", [1]), UnsupportedError, `"${name}"`, '"a"');
    await rejects(
      chain([sharding([1], [codec(name)])], "int8", [1]),
      UnsupportedError,
      `"${name}"`,
      '"a"',
    );
  }
  await rejects(
    chain([codec("numcodecs.pickle")], "object", [1]),
    UnsupportedError,
    "pickle",
    "runs Python code",
  );
});

test("codecs in the wrong order, and chunks past the limit, are refused", async () => {
  await rejects(chain([CRC32C, LITTLE], "int8", [1]), MetadataError, "crc32c", "still an array");
  await rejects(chain([LITTLE, transpose(0)], "int8", [1]), MetadataError, "transpose");
  await rejects(chain([transpose(0)], "int8", [1]), MetadataError, "into bytes");
  await rejects(chain([LITTLE], "string", [1]), MetadataError, "string");
  await rejects(chain([LITTLE], "int16", [2 ** 30]), LimitError, "2147483648");
  await rejects(chain([codec("vlen-utf8")], "string", [2 ** 30]), LimitError, "elements");
});

test("a codec that only decodes is known before encoding, however deep it is", async () => {
  const codecs = [sharding([2], [sharding([1], [LITTLE, codec("numcodecs.bz2")])])];
  const { pipeline } = await chain(codecs, "int8", [4]);
  await rejects(() => pipeline.checkEncodable(), UnsupportedError, "numcodecs.bz2", "only decodes");
});

test("N5 blocks may be short or padded, in either order of dimensions", async () => {
  const fill = Uint8Array.of(9);
  const short = Uint8Array.of(0, 0, 0, 2, 0, 0, 0, 2, 0, 0, 0, 1, 1, 2);
  const block = await chain([codec("n5_block", { codecs: [BIG] })], "uint8", [2, 3], { fill });
  expect([...await block.decode(short)]).to.eql([1, 2, 9, 9, 9, 9]);
  const full = Uint8Array.of(0, 0, 0, 2, 0, 0, 0, 3, 0, 0, 0, 2, ...counting(6));
  expect(await block.encode(counting(6))).to.eql(full);
  const own = await chain([codec("n5_default", { codecs: [transpose(1, 0), BIG] })], "uint8", [
    3,
    2,
  ], { fill });
  expect([...await own.decode(short)]).to.eql([1, 9, 2, 9, 9, 9]);
  expect(await own.encode(Uint8Array.of(0, 3, 1, 4, 2, 5))).to.eql(full);
  await rejects(block.decode(full.with(7, 4)), CorruptDataError, "[3,2]", "[4,2]");
  await rejects(block.decode(full.with(1, 2)), UnsupportedError, "mode");
});

test("N5 strings are a varlength block that counts its bytes", async () => {
  const codecs = [codec("n5_block", { codecs: [codec("n5_string")] })];
  const { encode, decode } = await chain(codecs, "string", [2]);
  const block = Uint8Array.of(0, 1, 0, 1, 0, 0, 0, 2, 0, 0, 0, 4, ...utf8("é\0\0"));
  expect(await encode(["é", ""])).to.eql(block);
  expect(await decode(block)).to.eql(["é", ""]);
});

const NUMBERS = bytesOf(Int16Array.of(1, 2, 0, 0, 5, 6, 0, 0));
const TEXTS = ["a", "", "é", "日本", "", "", "long ".repeat(9), "z"];
const OBJECTS = [1, "a", null, [1, 2], { a: 2.5 }, 2 ** 40, true, -70_000];
const FLAGS = Uint8Array.of(1, 0, 1, 1, 0, 0, 0, 1);
const UNCHECKED = { index_codecs: [LITTLE] };

const MUTATED = [
  [[sharding([2, 1], [sharding([1, 1], [BIG], UNCHECKED)], UNCHECKED)], "int16", NUMBERS],
  [
    [sharding([1, 2], [codec("vlen-utf8")], { ...UNCHECKED, index_location: "start" })],
    "string",
    TEXTS,
  ],
  [[codec("n5_block", { codecs: [BIG] })], "int16", NUMBERS],
  [[codec("n5_block", { codecs: [codec("n5_string")] })], "string", TEXTS],
  [[codec("vlen-utf8")], "string", TEXTS],
  [[codec("vlen-bytes")], "bytes", TEXTS.map(utf8)],
  [[codec("json2")], "object", OBJECTS],
  [[codec("msgpack2")], "object", OBJECTS],
  [[LITTLE, codec("numcodecs.packbits")], "bool", FLAGS],
  [[codec("numcodecs.packbits"), LITTLE], "bool", FLAGS],
  [[codec("packbits", { last_bit: 4, padding_encoding: "first_byte" })], "int16", NUMBERS],
  [[LITTLE, codec("delta", { astype: "<f8" })], "int16", NUMBERS],
  [[LITTLE, codec("fixedscaleoffset", { offset: 1, scale: 2, astype: "<i8" })], "int16", NUMBERS],
  [
    [codec("scale_offset", { scale: 2 }), codec("cast_value", { data_type: "float32" }), LITTLE],
    "int16",
    NUMBERS,
  ],
  [[codec("categorize", { labels: TEXTS })], "string", TEXTS],
];

test("mutated chunks decode to a whole chunk, or fail with the key", async () => {
  for (const [codecs, type, elements] of MUTATED) {
    const { encode, decode } = await chain(codecs, type, [4, 2]);
    const valid = await encode(elements);
    expect(await decode(valid)).to.eql(elements);
    const edits = fc.array(fc.tuple(fc.nat(valid.length - 1), fc.nat(255)), { maxLength: 4 });
    const lengths = fc.oneof(fc.constant(valid.length), fc.nat(valid.length + 9));
    await fc.assert(
      fc.asyncProperty(edits, lengths, async (changes, length) => {
        const bytes = Uint8Array.from({ length }, (_, i) => valid[i] ?? i);
        for (const [at, byte] of changes) bytes[at] = byte;
        const result = await decode(bytes).catch((error) => error);
        if (result instanceof Error) {
          expect(result).to.be.instanceOf(ZarrError).and.include({ key: "a/0" });
        } else expect(result.length).to.equal(8 * (itemSize({ name: type }) ?? 1));
      }),
      { seed: 11, numRuns: 150 },
    );
  }
});
