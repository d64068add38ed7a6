import * as zarrita from "zarrita";
import { zarritaCodecs } from "../../src/codecs/mod.ts";
import { createArray, openArray } from "../../src/mod.ts";
import { MemoryStore, toZarrita } from "../../src/stores/mod.ts";
import { expect, test } from "../harness/mod.ts";

const shape = [8, 50];
const data = Float64Array.from({ length: 400 }, (_, i) => i % 37);

/** zarrita's registry is global, so other tests get it back as it was. */
async function withOurCodecs(run) {
  const before = [...zarrita.registry];
  for (const [name, load] of zarritaCodecs()) zarrita.registry.set(name, load);
  try {
    await run();
  } finally {
    zarrita.registry.clear();
    for (const [name, load] of before) zarrita.registry.set(name, load);
  }
}

test("zarrita reads with our codecs", () =>
  withOurCodecs(async () => {
    for (
      const compressor of [
        "blosc-lz4",
        "blosc-zstd",
        "zstd",
        "lz4",
        "gzip",
        ["zlib", "crc32"],
        "adler32",
      ]
    ) {
      for (const layout of [{ format: 2 }, { shardShape: shape }]) {
        const store = new MemoryStore();
        const options = { shape, dataType: "float64", chunkShape: [4, 25], compressor, ...layout };
        await (await createArray(store, "", options)).set(null, { data, shape });
        const array = await zarrita.open(toZarrita(store), { kind: "array" });
        expect((await zarrita.get(array)).data, `${compressor}`).to.eql(data);
      }
    }
  }));

test("zarrita writes with our codecs", () =>
  withOurCodecs(async () => {
    const store = new MemoryStore();
    const blosc = { cname: "lz4", clevel: 5, shuffle: "shuffle", typesize: 8, blocksize: 0 };
    const codecs = [{ name: "bytes", configuration: { endian: "little" } }, {
      name: "blosc",
      configuration: blosc,
    }];
    const options = { shape, chunkShape: shape, dtype: "float64", fillValue: 0, codecs };
    const array = await zarrita.create(zarrita.root(toZarrita(store)), options);
    await zarrita.set(array, null, { data, shape, stride: [50, 1] });
    expect((await store.head("c/0/0")).size).to.be.below(data.byteLength / 4);
    expect((await (await openArray(store)).get()).data).to.eql(data);
  }));
