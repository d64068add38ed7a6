import * as fc from "fast-check";
import { createArray, openArray } from "../../../src/mod.ts";
import { MemoryStore } from "../../../src/stores/memory.ts";
import { expect, test } from "../../harness/mod.ts";
import { jsonAt } from "./fixtures.ts";

const typed = (dataType, fillValue) => fc.record({ dataType: fc.constant(dataType), fillValue });

const element = fc.oneof(
  typed({ name: "float64" }, fc.double()),
  typed({ name: "float32" }, fc.float()),
  typed({ name: "complex128" }, fc.tuple(fc.double(), fc.double())),
  typed({ name: "uint64" }, fc.bigInt(0n, 2n ** 64n - 1n)),
  typed({ name: "numpy.timedelta64", unit: "ms", scaleFactor: 3 }, fc.bigInt(-(2n ** 63n), 0n)),
  typed({ name: "string" }, fc.string({ unit: "binary" })),
  typed({ name: "raw", lengthBytes: 3 }, fc.uint8Array({ minLength: 3, maxLength: 3 })),
);
const dimensions = fc.array(
  fc.tuple(fc.nat(2 ** 40), fc.integer({ min: 1, max: 50 }), fc.string()),
  { maxLength: 4 },
);
const attributes = fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 2 }), { maxKeys: 4 });

test("what createArray is given is what openArray finds, through strict JSON", () =>
  fc.assert(
    fc.asyncProperty(
      fc.constantFrom(3, 2),
      element,
      dimensions,
      attributes,
      async (format, element, axes, attributes) => {
        const [shape, chunkShape, dimensionNames] = [0, 1, 2].map((i) =>
          axes.map((axis) => axis[i])
        );
        const options = { format, ...element, shape, chunkShape, dimensionNames, attributes };
        const store = new MemoryStore();
        await createArray(store, "", options);
        const array = await openArray(store);
        for (const [name, value] of Object.entries(options)) {expect(array[name], name).to.eql(
            value,
          );}
        expect((await jsonAt(store, format === 3 ? "zarr.json" : ".zarray")).shape).to.eql(shape);
      },
    ),
    { seed: 3, numRuns: 150 },
  ));
