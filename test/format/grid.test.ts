import * as fc from "fast-check";
import { chunkKey, parseChunkKey } from "../../src/format/chunk_key.ts";
import {
  chunkCount,
  chunkIndexOf,
  chunkLength,
  chunkStart,
  gridCoordinates,
  gridShape,
  growGrid,
} from "../../src/format/grid.ts";
import { expect, test } from "../harness/mod.ts";

test("a rectilinear dimension agrees with its chunks written out one by one", () => {
  const small = fc.integer({ min: 1, max: 4 });
  fc.assert(
    fc.property(fc.array(fc.tuple(small, small), { minLength: 1 }), (runs) => {
      let start = 0;
      for (const [index, length] of runs.flatMap(([edge, n]) => Array(n).fill(edge)).entries()) {
        const last = start + length - 1;
        expect([
          chunkStart(runs, index),
          chunkLength(runs, index),
          chunkIndexOf(runs, start),
          chunkIndexOf(runs, last),
          chunkCount(runs, last + 1),
        ]).to.eql([start, length, index, index, index + 1]);
        start += length;
      }
    }),
    { seed: 4 },
  );
});

test("a regular grid has the specification's shape, and is walked in C order", () => {
  expect(gridShape([5, 20, 400], [10, 200, 3000])).to.eql([2, 10, 8]);
  expect([...gridCoordinates([2, 2])]).to.eql([[0, 0], [0, 1], [1, 0], [1, 1]]);
  expect([...gridCoordinates([])]).to.eql([[]]);
  expect([...gridCoordinates([3, 0])]).to.eql([]);
});

test("a rectilinear grid grows by repeating its last chunk", () => {
  expect(growGrid([4, [[1, 2], [3, 1]], [[2, 5]]], [99, 9, 3])).to.eql([4, [[1, 2], [3, 3]], [[
    2,
    5,
  ]]]);
});

test("chunk keys are spelled as specified, and only that spelling is read back", () => {
  const slashed = { name: "default", separator: "/" };
  const cases = [
    [slashed, "c/1/23/45", "c"],
    [{ name: "default", separator: "." }, "c.1.23.45", "c"],
    [{ name: "v2", separator: "." }, "1.23.45", "0"],
    [{ name: "v2", separator: "/" }, "1/23/45", "0"],
    [{ name: "n5" }, "45/23/1", "0"],
    [{ name: "suffix", suffix: ".jp2", base: slashed }, "c/1/23/45.jp2", "c.jp2"],
  ];
  for (const [encoding, key, scalarKey] of cases) {
    expect([chunkKey(encoding, [1, 23, 45]), chunkKey(encoding, [])]).to.eql([key, scalarKey]);
    expect(parseChunkKey(encoding, key, 3)).to.eql([1, 23, 45]);
    expect(parseChunkKey(encoding, scalarKey, 0)).to.eql([]);
    for (
      const other of [key.replace("23", "023"), key.replace("23", "-23"), `${key}/`, scalarKey]
    ) {
      expect(parseChunkKey(encoding, other, 3)).to.equal(undefined);
    }
  }
});
