import * as fc from "fast-check";
import { copyStrided } from "../../src/support/copy_strided.ts";
import { product, range } from "../array/model_array.ts";
import { expect, test } from "../harness/mod.ts";

/** A block whose elements do not overlap, in any order of axes, with gaps and reversed axes. */
const placements = (shape, width) =>
  fc.record({
    order: fc.shuffledSubarray(range(shape.length), { minLength: shape.length }),
    steps: fc.tuple(...shape.map(() => fc.constantFrom(1, 1, 1, 2, -1))),
    start: fc.constantFrom(0, 0, 0, 8, 1, 4),
  }).map(({ order, steps, start }) => {
    const strides = [];
    let [offset, size] = [start, width];
    for (const axis of order) {
      strides[axis] = size * steps[axis];
      if (steps[axis] < 0) offset += size * Math.max(0, shape[axis] - 1);
      size *= Math.abs(steps[axis]) * shape[axis];
    }
    return { offset, strides, size: start + size };
  });

const copies = fc.tuple(
  fc.array(fc.constantFrom(0, 1, 2, 3, 5, 9), { maxLength: 3 }),
  fc.constantFrom(1, 2, 3, 4, 8, 16, 37, 40, 130),
).chain(([shape, width]) =>
  fc.record({
    shape: fc.constant(shape),
    width: fc.constant(width),
    from: placements(shape, width),
    to: placements(shape, width),
    broadcast: fc.constantFrom(false, false, true),
    // Eight bytes that end in 0xf0 or more, then 0xff, are a NaN when read as a float.
    nanEvery: fc.constantFrom(8, 72, 1000, Infinity),
    List: fc.constantFrom(Uint8Array, Uint8Array, Array),
  })
);

test("copyStrided equals a copy of one entry at a time, bit for bit", () => {
  const holds = ({ shape, width, from, to, broadcast, nanEvery, List }) => {
    const source = List.from(range(from.size), (i) => i % nanEvery === 7 ? 0xff : 0xf0 + i % 13);
    const strides = broadcast ? shape.map(() => 0) : from.strides;
    const [actual, expected] = [0, 0].map(() => List.from(range(to.size), () => 0));
    const at = (offset, strides, position) =>
      position.reduce((sum, n, i) => sum + n * strides[i], offset);
    for (const position of product(shape.map(range))) {
      const [read, write] = [
        at(from.offset, strides, position),
        at(to.offset, to.strides, position),
      ];
      for (let i = 0; i < width; i++) expected[write + i] = source[read + i];
    }
    copyStrided(shape, width, { ...from, strides, data: source }, { ...to, data: actual });
    expect(actual.findIndex((entry, i) => entry !== expected[i])).to.equal(-1);
  };
  fc.assert(fc.property(copies, holds), { seed: 8, numRuns: 1000 });
});
