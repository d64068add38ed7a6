import { CorruptDataError, UnsupportedError } from "../../../src/errors.ts";
import { concat, dataViewOf, decodeBase64 } from "../../../src/support/bytes.ts";
import { expect, rejects, test } from "../../harness/mod.ts";
import document from "./fixtures.json" with { type: "json" };
import { FIXTURE_DATA, FIXTURES } from "./fixtures.ts";
import { ANY_SIZE, codecFor, exactly, expectBytes, onPath, PATHS, sample } from "./support.ts";

const SIZE = FIXTURE_DATA.length;
const KEEPS_SIZE = /^(crc32|adler32|fletcher32|shuffle)/;

for (const [name, { configuration, encoded }] of Object.entries(FIXTURES)) {
  test(`decodes ${name}, and leaves its input alone`, async () => {
    const codec = await codecFor(configuration);
    const unaligned = concat([Uint8Array.of(1), encoded, Uint8Array.of(1)]).subarray(1, -1);
    for (const path of ["wasm", "plain"]) {
      for (const bounds of [exactly(SIZE), ANY_SIZE]) {
        expectBytes(await onPath(path, () => codec.decode(unaligned, bounds)), FIXTURE_DATA, path);
      }
    }
    expectBytes(unaligned, encoded);
  });

  if (KEEPS_SIZE.test(name)) continue;
  test(`refuses ${name} that is cut short or too large`, async () => {
    const codec = await codecFor(configuration);
    for (const size of [0, 1, 5, 17, encoded.length >> 1, encoded.length - 4, encoded.length - 1]) {
      await rejects(() => codec.decode(encoded.subarray(0, size), exactly(SIZE)), CorruptDataError);
    }
    for (const bounds of [exactly(SIZE - 1), { maxSize: SIZE - 1, exact: false }]) {
      await rejects(() => codec.decode(encoded, bounds), CorruptDataError, "more than");
    }
  });
}

test("an .lzma stream may state its size", async () => {
  const { configuration, encoded } = FIXTURES["lzma alone"];
  const sized = encoded.slice();
  dataViewOf(sized).setBigUint64(5, BigInt(SIZE), true);
  const codec = await codecFor(configuration);
  expectBytes(await codec.decode(sized, ANY_SIZE), FIXTURE_DATA);
  await rejects(codec.decode(sized, exactly(SIZE - 1)), CorruptDataError, "more than");
});

test("a wrong checksum is reported with both values", async () => {
  const fromEnd = {
    crc32c: 1,
    fletcher32: 1,
    crc32: 1,
    adler32: 1,
    gzip: 5,
    zlib: 1,
    "zstd with a checksum": 1,
    bz2: 2,
  };
  for (const [name, distance] of Object.entries(fromEnd)) {
    const encoded = FIXTURES[name].encoded.slice();
    encoded[encoded.length - distance] ^= 1;
    const codec = await codecFor(FIXTURES[name].configuration);
    await rejects(
      () => codec.decode(encoded, ANY_SIZE),
      CorruptDataError,
      /checksum is 0x\w{8}, but 0x\w{8}/,
    );
  }
});

test("large chunks get the same verdict from a runtime's decoder as from ours", async () => {
  const data = sample("field", 150_000);
  for (const configuration of [{ id: "gzip" }, { id: "zlib" }, { id: "zstd", checksum: true }]) {
    const codec = await codecFor(configuration);
    const encoded = await codec.encode(data);
    for (const path of Object.keys(PATHS)) {
      const decode = (bytes, size = data.length) =>
        onPath(path, () => codec.decode(bytes, exactly(size)));
      for (const cut of [1, 4, 9, 5000]) {
        await rejects(decode(encoded.subarray(0, -cut)), CorruptDataError);
      }
      await rejects(decode(encoded.with(-1, encoded.at(-1) ^ 1)), CorruptDataError);
      await rejects(decode(encoded, data.length - 1), CorruptDataError, "more than");
      if (configuration.id === "zlib") continue;
      expectBytes(await decode(concat([encoded, encoded]), 2 * data.length), concat([data, data]));
      await rejects(decode(concat([encoded, encoded])), CorruptDataError, "more than");
      await rejects(decode(concat([encoded, data.subarray(0, 9)])), CorruptDataError);
    }
  }
});

test("output of unknown size may be thousands of times its input", async () => {
  const data = new Uint8Array(3_000_000).fill(7);
  for (const id of ["gzip", "zlib", "zstd", "lz4", "n5_lz4", "blosc"]) {
    const codec = await codecFor({ id });
    const encoded = await codec.encode(data);
    expectBytes(await onPath("wasm", () => codec.decode(encoded, ANY_SIZE)), data, id);
    await rejects(
      () => codec.decode(encoded, { maxSize: 2e6, exact: false }),
      CorruptDataError,
      "2000000",
    );
  }
});

test("a header cannot claim more memory than its data could fill", async () => {
  const claims = { lz4: 0, gzip: -4, "blosc lz4": 4 };
  for (const [name, offset] of Object.entries(claims)) {
    const encoded = FIXTURES[name].encoded.slice();
    dataViewOf(encoded.subarray(offset)).setUint32(0, 2 ** 31 - 1, true);
    const codec = await codecFor(FIXTURES[name].configuration);
    await rejects(() => codec.decode(encoded, ANY_SIZE), CorruptDataError);
  }
});

test("what is valid but not supported is named", async () => {
  const decode = async (id, bytes) => (await codecFor({ id })).decode(bytes, ANY_SIZE);
  await rejects(
    decode("blosc", FIXTURES["blosc lz4"].encoded.with(0, 5)),
    UnsupportedError,
    "Blosc2",
  );
  const withDictionary = Uint8Array.of(0x28, 0xb5, 0x2f, 0xfd, 0x21, 9, 0, 1, 0, 0);
  await rejects(decode("zstd", withDictionary), UnsupportedError, "dictionary 9");
  const riscV = { id: "lzma", format: 3, filters: [{ id: 11 }, { id: 33 }] };
  await rejects(() => codecFor(riscV), UnsupportedError, "filter 11");
});

test("a result is the caller's to keep, unless it is borrowed", async () => {
  const codec = await codecFor({ id: "blosc" }, 2);
  const { encoded } = FIXTURES["blosc lz4"];
  const kept = codec.decode(encoded, exactly(SIZE));
  const borrowed = codec.decode(encoded, { ...exactly(SIZE), borrow: true });
  expectBytes(borrowed, FIXTURE_DATA);
  expect(borrowed.byteOffset % 16).to.equal(0);
  expect(kept.buffer.byteLength).to.equal(SIZE);
  codec.decode(codec.encode(sample("text", SIZE)), exactly(SIZE));
  expectBytes(kept, FIXTURE_DATA);
});

test("LZMA's filters for machine code are undone", async () => {
  for (const { encoded, ...settings } of document.branches) {
    const codec = await codecFor({ id: "lzma", ...settings });
    const decoded = await codec.decode(decodeBase64(encoded), ANY_SIZE);
    expectBytes(decoded, decodeBase64(document.code), `filter ${settings.filters[0].id}`);
  }
});

test("z5's lz4 is one bare block, both ways", async () => {
  const codec = await codecFor({ id: "n5_lz4", blockSize: 6 });
  // numcodecs puts a size of four bytes before the same block.
  const block = FIXTURES.lz4.encoded.subarray(4);
  expectBytes(codec.decode(block, exactly(SIZE)), FIXTURE_DATA);
  await rejects(() => codec.decode(block, exactly(SIZE - 1)), CorruptDataError);
  const framed = concat([FIXTURES.lz4.encoded.subarray(0, 4), codec.encode(FIXTURE_DATA)]);
  expectBytes((await codecFor({ id: "lz4" })).decode(framed, ANY_SIZE), FIXTURE_DATA);
});

test("a zstd level past the library's range is no reason to refuse", async () => {
  const codec = await codecFor({ id: "zstd", level: 23 });
  expectBytes(codec.decode(codec.encode(FIXTURE_DATA), exactly(SIZE)), FIXTURE_DATA);
});
