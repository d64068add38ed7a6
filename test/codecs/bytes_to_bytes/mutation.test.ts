import * as fc from "fast-check";
import { ZarrError } from "../../../src/errors.ts";
import { expect, test } from "../../harness/mod.ts";
import { FIXTURE_DATA, FIXTURES } from "./fixtures.ts";
import { codecFor, expectBytes, onPath } from "./support.ts";

const CHECKED = /^(crc32|adler32|gzip|zlib|zstd with a|zstd in two|bz2|xz|n5_lz4)/;
const MAX_SIZE = FIXTURE_DATA.length + 100;

// Headers and tables come first, so the start gets more than its share.
const place = fc.oneof(fc.nat(24), fc.nat(120), fc.nat());
const change = fc.oneof(fc.integer({ min: 1, max: 255 }), fc.nat(7).map((bit) => 1 << bit));
const mutations = fc.array(fc.tuple(place, change), { minLength: 1, maxLength: 3 });

/** The decoded bytes, or the class of our error. Any other error fails the test. */
async function outcomeOn(path, codec, encoded, exact) {
  try {
    return await onPath(path, () => codec.decode(encoded, { maxSize: MAX_SIZE, exact }));
  } catch (error) {
    if (error instanceof ZarrError) return error.name;
    throw error;
  }
}

const cases = { ...FIXTURES, n5_lz4: { configuration: { id: "n5_lz4", blockSize: 1500 } } };

for (const [name, fixture] of Object.entries(cases)) {
  test(`mutated ${name} is refused or bounded, alike in WebAssembly and TypeScript`, async () => {
    const codec = await codecFor(fixture.configuration);
    const original = fixture.encoded ?? codec.encode(FIXTURE_DATA);
    const property = fc.asyncProperty(mutations, fc.boolean(), async (changes, exact) => {
      const encoded = original.slice();
      for (const [at, bits] of changes) encoded[at % encoded.length] ^= bits;
      const wasm = await outcomeOn("wasm", codec, encoded, exact);
      const plain = await outcomeOn("plain", codec, encoded, exact);
      if (typeof wasm === "string") return void expect(plain).to.equal(wasm);
      expectBytes(plain, wasm);
      expect(wasm.length).to.be.at.most(MAX_SIZE);
      // A frame can turn into one that is skipped, which leaves the chunk short.
      if (CHECKED.test(name) && wasm.length >= FIXTURE_DATA.length) expectBytes(wasm, FIXTURE_DATA);
    });
    await fc.assert(property, { seed: 1, numRuns: /^(bz2|xz|lzma)/.test(name) ? 60 : 150 });
  });
}
