import { copy, createPyramidWriter } from "../../src/mod.ts";
import { FileStore } from "../../src/stores/file.ts";
import { bytesOf } from "../../src/support/bytes.ts";
import { expect, test } from "../harness/mod.ts";
import { python } from "../harness/python.ts";

const check = async (...args) =>
  JSON.parse(await python("test/interop/copying.py", args) || "null");

const inFolder = (run) => async () => {
  const folder = await Deno.makeTempDir();
  await run(folder).finally(() => Deno.remove(folder, { recursive: true }));
};

test(
  "xarray, zarr-python and tensorstore see the same data in our copies",
  inFolder(async (folder) => {
    await check("write", folder);
    const changes = [{ format: 2 }, { format: 3 }, { shardShape: [4, 6] }, {
      format: 2,
      chunkShape: { time: 3 },
      compressor: "blosc-lz4",
    }, { chunkShape: [3, 2], shardShape: [6, 4], compressor: "gzip" }];
    for (const source of [`${folder}/2`, `${folder}/3`]) {
      const copies = [];
      for (const [i, options] of changes.entries()) {
        await copy(new FileStore(source), new FileStore(`${source}-${i}`), options);
        await copy(new FileStore(`${source}-${i}`), new FileStore(`${source}-${i}-again`), {
          format: options.format === 2 ? 3 : 2,
        });
        copies.push(`${source}-${i}`, `${source}-${i}-again`);
      }
      expect(await check("compare", source, ...copies)).to.equal(10);
    }
    await copy(new FileStore(`${folder}/3/masked`), new FileStore(`${folder}/n5`), {
      format: "n5",
    });
    expect(await check("compare_n5", `${folder}/3/masked`, `${folder}/n5`)).to.equal(42);
  }),
  { timeout: 600_000 },
);

test(
  "ome-zarr opens a pyramid, ome-zarr-models accepts it, and NumPy agrees with its levels",
  inFolder(async (folder) => {
    for (
      const [dataType, Values, first, shapes] of [
        ["uint16", Uint16Array, { name: "z", unit: "micrometer", scale: 2 }, [[11, 21, 30], [
          6,
          11,
          15,
        ], [3, 6, 8]]],
        ["float32", Float32Array, { name: "t", unit: "second" }, [[11, 21, 30], [11, 11, 15], [
          11,
          6,
          8,
        ]]],
      ]
    ) {
      const data = Values.from({ length: 11 * 630 }, (_, i) => 32768 + 32767 * Math.sin(i * i));
      const path = `${folder}/${dataType}`;
      const stream = await createPyramidWriter(new FileStore(path), "", {
        frameShape: [21, 30],
        dataType,
        levels: 3,
        axes: [first, "y", "x"],
        chunkShape: [2, 8, 8],
        shardShape: [4, 16, 16],
      });
      await ReadableStream.from(
        Array.from({ length: 11 }, (_, i) => data.subarray(630 * i, 630 * (i + 1))),
      ).pipeTo(stream);
      await Deno.writeFile(`${path}.raw`, bytesOf(data));
      expect(await check("pyramid", path, `${path}.raw`)).to.eql(shapes);
    }
  }),
  { timeout: 600_000 },
);
