import { CorruptDataError, InvalidArgumentError, MetadataError } from "../../src/errors.ts";
import { nameOfCodecId } from "../../src/format/codec_specs.ts";
import { itemSize } from "../../src/format/data_type.ts";
import { parseJson } from "../../src/format/parse_json.ts";
import { parseDtype } from "../../src/format/v2/dtype.ts";
import { bytesOf, decodeBase64, encodeBase64 } from "../../src/support/bytes.ts";
import { expect, rejects, test } from "../harness/mod.ts";
import { BIG, chain, codec, LITTLE } from "./chains.ts";
import SAMPLES from "./python_samples.json" with { type: "json" };

function sampleArray({ dtype, values }) {
  const { dataType, endian } = parseDtype(dtype, "");
  const data = decodeBase64(values);
  return { dataType, endian, data, shape: [data.length / itemSize(dataType)] };
}

/** The same bytes at an odd address. */
const unaligned = (bytes) => Uint8Array.of(0, ...bytes).subarray(1);

for (const format of [2, 3]) {
  test(`the filters give numcodecs' bits, placed as in Zarr v${format}`, async () => {
    for (const sample of SAMPLES.filters) {
      if (format === 3 && sample.config.includes(">")) continue;
      const settings = parseJson(sample.config, "");
      const filter = codec(nameOfCodecId(settings.id), settings);
      const { dataType, endian, data, shape } = sampleArray(sample);
      const codecs = format === 3 ? [filter, LITTLE] : [endian === "big" ? BIG : LITTLE, filter];
      const { encode, decode } = await chain(codecs, dataType, shape);
      expect(encodeBase64(await encode(data)), sample.config).to.equal(sample.encoded);
      const decoded = await decode(unaligned(decodeBase64(sample.encoded)));
      expect(encodeBase64(decoded), sample.config).to.equal(sample.decoded);
      expect(encodeBase64(data)).to.equal(sample.values);
    }
  });
}

test("the object codecs read what numcodecs writes, and write the same", async () => {
  const types = { "vlen-utf8": "string", "vlen-bytes": "bytes", categorize: "string" };
  for (const { config, shape, values, encoded } of SAMPLES.objects) {
    const type = types[config.id] ?? "object";
    const elements = type === "bytes" ? values.map((item) => Uint8Array.from(item)) : values;
    const { encode, decode } = await chain([codec(nameOfCodecId(config.id), config)], type, shape);
    expect(await decode(decodeBase64(encoded))).to.eql(elements);
    const ours = await encode(elements);
    if (config.id !== "json2") expect(encodeBase64(ours)).to.equal(encoded);
    else expect(parseJson(ours, "")).to.eql(parseJson(decodeBase64(encoded), ""));
  }
});

test("objects keep NaN and 64-bit integers", async () => {
  const values = [NaN, { a: [-Infinity] }, 2n ** 63n + 1n, -(2 ** 40)];
  for (const name of ["json2", "msgpack2"]) {
    const { encode, decode } = await chain([codec(name)], "object", [4]);
    expect(await decode(await encode(values))).to.eql(values);
  }
});

test("msgpack2 refuses lists that claim more items than the chunk can hold", async () => {
  const { decode } = await chain([codec("msgpack2")], "object", [1]);
  const nested = Uint8Array.from({ length: 50_000 }, (_, i) => [0xdd, 0, 0, 0x80, 0][i % 5]);
  await rejects(decode(nested), CorruptDataError, "a/0", "cannot hold");
});

test("bitround in Zarr v2 rounds the type that the codecs before it leave", async () => {
  const narrow = codec("numcodecs.astype", { decode_dtype: ">f8", encode_dtype: ">f4" });
  const { encode } = await chain([BIG, narrow, codec("bitround", { keepbits: 1 })], "float64", [1]);
  expect([...await encode(bytesOf(Float64Array.of(1.4)))]).to.eql([0x3f, 0xc0, 0, 0]);
});

test("bitround keeps an integer's highest bits", async () => {
  const { encode } = await chain([codec("bitround", { keepbits: 3 }), LITTLE], "uint8", [6]);
  expect([...await encode(Uint8Array.of(0, 7, 9, 11, 200, 255))]).to.eql([0, 7, 8, 12, 192, 224]);
});

test("cast_value rounds and overflows as the cast-value package does", async () => {
  for (const sample of SAMPLES.casts) {
    const { dataType, data, shape } = sampleArray(sample);
    const { encode } = await chain(
      [codec("cast_value", sample.configuration), LITTLE],
      dataType,
      shape,
    );
    expect(encodeBase64(await encode(data)), JSON.stringify(sample.configuration)).to.equal(
      sample.encoded,
    );
  }
});

test("cast_value rounds 64-bit integers in one step", async () => {
  const values = bytesOf(BigInt64Array.of(2n ** 53n + 1n, -(2n ** 53n) - 1n));
  const expected = {
    "nearest-even": [0, 0],
    "nearest-away": [2, 2],
    "towards-zero": [0, 0],
    "towards-positive": [2, 0],
    "towards-negative": [0, 2],
  };
  for (const [rounding, [up, down]] of Object.entries(expected)) {
    const cast = codec("cast_value", { data_type: "float64", rounding });
    const { encode } = await chain([cast, LITTLE], "int64", [2]);
    expect(await encode(values)).to.eql(bytesOf(Float64Array.of(2 ** 53 + up, -(2 ** 53) - down)));
  }
});

test("scale_offset and cast_value pack floats, with NaN mapped", async () => {
  const scalar_map = { encode: [["NaN", 255], ["NaN", 1]], decode: [[255, "NaN"]] };
  const codecs = [
    codec("scale_offset", { offset: -10, scale: 4 }),
    codec("cast_value", { data_type: "uint8", scalar_map }),
    LITTLE,
  ];
  const { encode, decode } = await chain(codecs, "float32", [3]);
  const encoded = await encode(bytesOf(Float32Array.of(-10, 2.3, NaN)));
  expect([...encoded]).to.eql([0, 49, 255]);
  expect([...new Float32Array((await decode(encoded)).buffer)]).to.eql([-10, 2.25, NaN]);
  for (const [value, text] of [[60, "280"], [Infinity, "Infinity"]]) {
    const failing = encode(bytesOf(Float32Array.of(0, 0, value)));
    await rejects(failing, InvalidArgumentError, "a/0", "cast_value", `uint8 cannot hold ${text}`);
  }
});

test("scale_offset on integers is exact or fails", async () => {
  const codecs = [codec("scale_offset", { offset: 100, scale: 2 }), LITTLE];
  const { encode, decode } = await chain(codecs, "uint8", [2]);
  expect([...await encode(Uint8Array.of(100, 227))]).to.eql([0, 254]);
  expect([...await decode(Uint8Array.of(0, 254))]).to.eql([100, 227]);
  await rejects(encode(Uint8Array.of(100, 228)), InvalidArgumentError, "228 becomes 256");
  await rejects(decode(Uint8Array.of(0, 3)), CorruptDataError, "3 is not a multiple");
});

test("Zarr's packbits starts at the lowest bit, and extends signs", async () => {
  const flags = await chain([codec("packbits", { padding_encoding: "last_byte" })], "bool", [3]);
  expect([...await flags.encode(Uint8Array.of(1, 1, 0))]).to.eql([0b011, 5]);
  expect([...await flags.decode(Uint8Array.of(0b011, 5))]).to.eql([1, 1, 0]);
  const nibbles = await chain([codec("packbits", { first_bit: 1, last_bit: 4 })], "int16", [2]);
  const values = bytesOf(Int16Array.of(-4, 6));
  expect([...await nibbles.encode(values)]).to.eql([0x3e]);
  expect(await nibbles.decode(Uint8Array.of(0x3e))).to.eql(values);
});

test("a bad setting names the array, the codec and the value", async () => {
  const cases = [
    [codec("numcodecs.delta", { dtype: "<q9" }), '"<q9"'],
    [codec("numcodecs.delta", { dtype: "<f8" }), "float64"],
    [codec("numcodecs.quantize", { digits: 1.5 }), "1.5"],
    [codec("numcodecs.fixedscaleoffset", { offset: 0, scale: "ten" }), '"ten"'],
    [codec("cast_value", { data_type: "int8", rounding: "up" }), '"up"'],
    [codec("transpose", { order: [1] }), "[1]"],
  ];
  for (const [bad, value] of cases) {
    await rejects(chain([bad, LITTLE], "float32", [2]), MetadataError, '"a"', bad.name, value);
  }
});
