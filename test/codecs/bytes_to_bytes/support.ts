import { seededRandom, smoothField } from "../../../bench/support/workload.ts";
import { bytesToBytesCodecs } from "../../../src/codecs/bytes_to_bytes/registry.ts";
import { setAcceleration } from "../../../src/codecs/kernels/acceleration.ts";
import { bytesOf, utf8 } from "../../../src/support/bytes.ts";
import { expect } from "../../harness/mod.ts";

/** The codec for a numcodecs configuration, in an array whose elements are `width` bytes. */
export function codecFor({ id, ...configuration }, width = 1) {
  const spec = { shape: [], dataType: { name: "raw", lengthBytes: width }, fill: [] };
  return bytesToBytesCodecs[id](configuration, { spec, input: "bytes" });
}

export const exactly = (size) => ({ maxSize: size, exact: true });
export const ANY_SIZE = { maxSize: 2 ** 31 - 1, exact: false };

export const PATHS = {
  native: {},
  wasm: { native: false },
  plain: { native: false, wasm: false },
};

export async function onPath(path, action) {
  setAcceleration(PATHS[path]);
  try {
    return await action();
  } finally {
    setAcceleration();
  }
}

/** Quicker than a deep comparison, and says where the bytes part. */
export function expectBytes(actual, expected, label = "") {
  expect(actual.length, `${label}: length`).to.equal(expected.length);
  let i = 0;
  while (i < expected.length && actual[i] === expected[i]) i++;
  expect(i, `${label}: first difference`).to.equal(expected.length);
}

/** Data that takes a compressor down different roads. Each makes `size` bytes. */
export const SAMPLES = {
  zeros: (size) => new Uint8Array(size),
  noise: (size, random) => new Uint8Array(size).map(() => 256 * random()),
  skewed: (size, random) => new Uint8Array(size).map(() => -3 * Math.log2(random())),
  field: (size) => bytesOf(smoothField([Math.ceil(size / 8192), 64, 64])).slice(0, size),
  text(size, random) {
    const words = Array.from(
      { length: 400 },
      () => (random() ** 4 * 2 ** 40).toString(36).split(".")[0],
    );
    const chosen = Array.from(
      { length: size / 2 + 1 },
      () => words[Math.floor(random() ** 3 * 400)],
    );
    return utf8(chosen.join(" ")).slice(0, size);
  },
  /** Literals and repeats, of every scale of length and distance. */
  repeats(size, random) {
    const bytes = new Uint8Array(size);
    const upTo = (most) => Math.floor(most ** random());
    for (let at = 0; at < size;) {
      for (let left = upTo(300) - 1; left > 0; left--) bytes[at++] = upTo(257);
      const distance = upTo(at + 1);
      for (let left = upTo(random() < 0.02 ? 80_000 : 300); left > 0; left--, at++) {
        bytes[at] = bytes[at - distance];
      }
    }
    return bytes;
  },
};

export function sample(kind, size, seed = 1) {
  return SAMPLES[kind](size, seededRandom(seed));
}
