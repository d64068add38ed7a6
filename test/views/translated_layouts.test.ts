import * as fc from "fast-check";
import { v2View, v3View } from "../../src/views/mod.ts";
import { regular, storeOf, v3Json } from "../format/fixtures.ts";
import { expect, test } from "../harness/mod.ts";
import { putFirstChunk, sharding, valuesOf, ZSTD } from "./translated_fixtures.ts";

const transposes = fc.array(fc.shuffledSubarray([0, 1, 2], { minLength: 3 }), { maxLength: 2 })
  .map((orders) => orders.map((order) => ({ name: "transpose", configuration: { order } })));

const chunkCodecs = fc.tuple(
  transposes,
  fc.subarray([{ name: "numcodecs.delta", configuration: { dtype: "int16" } }]),
  fc.constantFrom("little", "big").map((endian) => ({ name: "bytes", configuration: { endian } })),
  fc.shuffledSubarray([ZSTD, { name: "crc32c" }, { name: "gzip", configuration: { level: 1 } }]),
).map((parts) => parts.flat());

const edges = fc.array(fc.constantFrom(1, 2, 4), { minLength: 3, maxLength: 3 });

test("any mix of shards, transposes and codecs gives the same values through the views", async () => {
  const values = Int16Array.from({ length: 64 }, (_, i) => i < 16 ? 5 : 301 * i);
  const property = fc.asyncProperty(
    transposes,
    edges,
    chunkCodecs,
    fc.boolean(),
    async (outer, shape, inner, named) => {
      const array = v3Json({
        shape: [4, 4, 4],
        chunk_grid: regular([4, 4, 4]),
        fill_value: 5,
        codecs: [...outer, sharding(shape, inner)],
        ...named && { dimension_names: ["z", "y", "x"] },
      });
      const store = await putFirstChunk(await storeOf({ "a/zarr.json": array }), "a", values);
      for (const view of [v3View(store), v2View(store), v3View(v2View(store))]) {
        expect(await valuesOf(view)).to.eql(values);
      }
    },
  );
  await fc.assert(property, { seed: 7, numRuns: 40 });
});
