import * as fc from "fast-check";
import { bytesToBytesCodecs } from "../../../src/codecs/bytes_to_bytes/registry.ts";
import { measureFrames } from "../../../src/codecs/bytes_to_bytes/zstd_frames.ts";
import { InvalidArgumentError, MetadataError } from "../../../src/errors.ts";
import { encodeHex } from "../../../src/support/bytes.ts";
import { expect, rejects, test } from "../../harness/mod.ts";
import { FIXTURE_DATA, FIXTURES } from "./fixtures.ts";
import { codecFor, exactly, expectBytes, onPath, PATHS, sample, SAMPLES } from "./support.ts";

const integer = (min, max) => fc.integer({ min, max });
const CONFIGURATIONS = {
  zstd: { level: integer(-3, 14), checksum: fc.boolean() },
  gzip: { level: integer(-1, 9) },
  zlib: { level: integer(-1, 9) },
  lz4: { acceleration: integer(-1, 9) },
  n5_lz4: { blockSize: integer(64, 70_000) },
  blosc: {
    cname: fc.constantFrom("blosclz", "lz4", "lz4hc", "zlib", "zstd"),
    clevel: integer(0, 6),
    shuffle: integer(-1, 2),
    typesize: fc.oneof(fc.constantFrom(2, 4, 8), integer(1, 300)),
    blocksize: fc.oneof(fc.constant(0), integer(1, 9000)),
  },
};

for (const [id, settings] of Object.entries(CONFIGURATIONS)) {
  test(`${id} decodes on any path what it encodes on any other`, async () => {
    const path = fc.constantFrom(...Object.keys(PATHS));
    const size = fc.oneof(integer(0, 40), integer(0, 3000), integer(0, 3000), integer(0, 140_000));
    const input = fc.tuple(fc.constantFrom(...Object.keys(SAMPLES)), size, fc.nat());
    const property = fc.asyncProperty(
      fc.record(settings),
      input,
      path,
      path,
      async (chosen, input, from, to) => {
        const codec = await codecFor({ id, ...chosen });
        const data = sample(...input);
        const encoded = await onPath(from, () => codec.encode(data));
        expectBytes(await onPath(to, () => codec.decode(encoded, exactly(data.length))), data);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: id === "zstd" || id === "blosc" ? 100 : 25 });
  });
}

test("checksums and shuffle give numcodecs' very bytes", async () => {
  for (const name of ["crc32c", "crc32", "adler32", "fletcher32", "shuffle"]) {
    const { configuration, encoded } = FIXTURES[name];
    const codec = await codecFor(configuration);
    expectBytes(codec.encode(FIXTURE_DATA), encoded, name);
    expect(codec.encodedSize(FIXTURE_DATA.length)).to.equal(encoded.length);
  }
  const shuffle = await codecFor({ id: "shuffle", elementsize: 4 });
  await rejects(() => shuffle.encode(new Uint8Array(7)), InvalidArgumentError, "7 bytes");
});

test("a higher level makes text smaller", async () => {
  const data = sample("text", 60_000);
  for (
    const [id, levels] of Object.entries({ zstd: [-5, 1, 7, 19], gzip: [0, 1, 9], zlib: [0, 1, 9] })
  ) {
    for (const path of ["native", "wasm"]) {
      const sizes = await onPath(
        path,
        () =>
          Array.fromAsync(
            levels,
            async (level) => (await codecFor({ id, level }).encode(data)).length,
          ),
      );
      sizes.slice(1).forEach((size, i) => expect(size, `${id} on ${path}`).to.be.below(sizes[i]));
    }
  }
});

test("zstd writes one frame that states its size, with a checksum when asked", async () => {
  const data = sample("field", 100_000);
  for (const path of Object.keys(PATHS)) {
    for (const checksum of [false, true]) {
      const frame = await onPath(path, () => codecFor({ id: "zstd", checksum }).encode(data));
      expect(measureFrames(frame)).to.equal(data.length);
      expect(encodeHex(frame.subarray(-16)), "an empty frame follows").not.to.include("28b52ffd");
      expect((frame[4] & 4) !== 0).to.equal(checksum);
    }
  }
});

test("blosc takes both spellings, and its type size from the array", () => {
  const encode = (configuration, width) => codecFor(configuration, width).encode(FIXTURE_DATA);
  const v3 = encode({ id: "blosc", shuffle: "bitshuffle", typesize: 4 }, 1);
  expectBytes(encode({ id: "numcodecs.blosc", shuffle: 2, blocksize: null }, 4), v3);
  expect([v3[2] & 5, v3[3]]).to.eql([4, 4]);
  expect([1, 2].map((width) => encode({ id: "blosc", shuffle: -1 }, width)[2] & 5)).to.eql([4, 1]);
});

test("a codec that only decodes has no encode", async () => {
  for (
    const configuration of [{ id: "bz2" }, { id: "numcodecs.lzma" }, { id: "xz" }, {
      id: "blosc",
      cname: "snappy",
    }]
  ) {
    expect(await codecFor(configuration)).not.to.have.property("encode");
  }
  expect(bytesToBytesCodecs).to.include.keys("numcodecs.zstd", "numcodecs.bz2", "numcodecs.crc32c");
});

test("a bad setting is named, with its value", async () => {
  const cases = [
    ["gzip", "level", 10],
    ["zstd", "level", 1.5],
    ["zstd", "checksum", "yes"],
    ["blosc", "cname", "brotli"],
    ["blosc", "shuffle", "byte"],
    ["blosc", "clevel", -1],
    ["crc32", "location", "middle"],
    ["lzma", "format", 4],
    ["n5_lz4", "blockSize", -1],
  ];
  for (const [id, name, value] of cases) {
    await rejects(() => codecFor({ id, [name]: value }), MetadataError, `"${name}"`, `${value}`);
  }
  await rejects(
    () => codecFor({ id: "lzma", format: 3, filters: null }),
    MetadataError,
    '"filters"',
  );
});
