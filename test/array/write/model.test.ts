import * as fc from "fast-check";
import { gridCoordinates } from "../../../src/format/grid.ts";
import { createArray, openArray, points, slice } from "../../../src/mod.ts";
import { MemoryStore } from "../../../src/stores/memory.ts";
import { codec, LITTLE, sharding, transpose } from "../../codecs/chains.ts";
import { expect, test } from "../../harness/mod.ts";
import { intercepted, range } from "./fixtures.ts";

const LAYOUTS = [
  { chunkShape: [2, 3], compressor: null },
  {
    chunkShape: [3, 2],
    format: 2,
    filters: [transpose(1, 0), "delta"],
    compressor: "lz4",
    fillValue: -1,
  },
  { chunkShape: [2, 2], format: "n5", compressor: null },
  { chunkShape: [1, 2], shardShape: [3, 4], compressor: "blosc-lz4", fillValue: -1 },
  { chunkShape: [[1, 3, 2], [4, 2]], compressor: null },
  { chunkShape: [1, 2], shardShape: [[1, 3, 2], [4, 2]], compressor: null },
  {
    chunkShape: [4, 2],
    codecChain: [
      transpose(1, 0),
      sharding([2, 2], [sharding([1, 2])], { index_location: "start" }),
    ],
  },
  { chunkShape: [2, 4], codecChain: [sharding([1, 2], [LITTLE]), codec("crc32c")], fillValue: -1 },
  { chunkShape: [2, 2], shardShape: [4, 2], dataType: "string", fillValue: "-", compressor: null },
];

const small = fc.nat(6);
const index = fc.oneof(
  fc.record({ at: small }),
  fc.record({ from: small, to: small, step: fc.constantFrom(1, 1, 2, -1, -3) }),
  fc.record({ list: fc.array(small, { maxLength: 4 }) }),
  fc.record({ mask: fc.array(fc.boolean(), { minLength: 1 }) }),
  fc.constant({}),
);
const values = fc.constantFrom("each", "each", "one", "fill");
const operation = fc.oneof(
  { weight: 2, arbitrary: fc.record({ indices: fc.tuple(index, index), values }) },
  fc.record({ points: fc.array(fc.tuple(small, small)), values }),
  fc.record({ resize: fc.tuple(small, small) }),
  fc.record({ append: fc.nat(3), axis: fc.nat(1) }),
  fc.record({ keep: fc.array(fc.boolean(), { minLength: 1 }) }),
);

const cycled = (flags, length) => range(length).map((i) => flags[i % flags.length]);

/** An index for the product, and the positions that it means. */
function pick({ at, from, to, step, list, mask }, length) {
  if (length > 0 && at !== undefined) return [at % length - length, [at % length]];
  if (length > 0 && list) return [list.map((n) => n % length), list.map((n) => n % length)];
  if (length > 0 && mask) {
    return [
      cycled(mask, length),
      range(length).filter((i) => cycled(mask, length)[i]),
    ];
  }
  if (step === undefined) return [null, range(length)];
  const positions = [];
  const start = Math.min(from, step > 0 ? length : length - 1);
  for (let n = start; step > 0 ? n < Math.min(to, length) : n > to; n += step) positions.push(n);
  return [slice(from, to, step), positions];
}

async function run(layout, shape, operations, rivalsDelete) {
  const memory = new MemoryStore();
  const store = intercepted(memory, undefined, { atomic: { put: true, delete: rivalsDelete } });
  const array = await createArray(store, "a", { shape, dataType: "int32", ...layout });
  const fill = array.fillValue;
  let cells = new Map();
  let counter = 0;
  const next = () => layout.dataType ? `s${++counter}` : ++counter;
  const assign = (positions, resultShape, kind) => {
    const scalar = kind === "fill" ? fill : next();
    const data = positions.map(() => kind === "each" ? next() : scalar);
    positions.forEach((position, i) => cells.set(`${position}`, data[i]));
    return kind === "each"
      ? { data: layout.dataType ? data : Int32Array.from(data), shape: resultShape }
      : scalar;
  };
  for (const step of operations) {
    if (step.indices) {
      const [[a, rows], [b, columns]] = step.indices.map((each, axis) => pick(each, shape[axis]));
      const positions = rows.flatMap((row) => columns.map((column) => [row, column]));
      const resultShape = [rows.length, columns.length].filter((_, i) =>
        typeof [a, b][i] !== "number"
      );
      await array.set([a, b], assign(positions, resultShape, step.values));
    } else if (step.points) {
      const inside = step.points.filter((point) => point.every((n, axis) => n < shape[axis]));
      await array.set(points(inside), assign(inside, [inside.length], step.values));
    } else if (step.resize) {
      await array.resize(shape = step.resize);
      cells = new Map([...gridCoordinates(shape)].map((at) => [`${at}`, cells.get(`${at}`)]));
    } else if (step.keep) {
      const mask = cycled(step.keep, shape[0]);
      const rows = range(shape[0]).filter((row) => mask[row]);
      await array.keepRows(mask);
      shape = [rows.length, shape[1]];
      cells = new Map(
        [...gridCoordinates(shape)].map(([y, x]) => [`${[y, x]}`, cells.get(`${[rows[y], x]}`)]),
      );
    } else {
      const { axis } = step;
      const added = shape.with(axis, step.append);
      const positions = [...gridCoordinates(added)].map((at) =>
        at.with(axis, at[axis] + shape[axis])
      );
      expect(await array.append(assign(positions, added, "each"), { dimension: axis })).to.equal(
        shape[axis],
      );
      shape = shape.with(axis, shape[axis] + step.append);
    }
    const expected = [...gridCoordinates(shape)].map((at) => cells.get(`${at}`) ?? fill);
    for (const view of [array, await openArray(memory, "a")]) {
      const result = await view.get();
      expect({ shape: result.shape, data: [...result.data], attributes: view.attributes })
        .to.eql({ shape, data: expected, attributes: {} });
    }
  }
}

LAYOUTS.forEach((layout, i) => {
  test(`set, resize, append and keepRows agree with a model, in layout ${i}`, () =>
    fc.assert(
      fc.asyncProperty(
        fc.tuple(small, small),
        fc.array(operation, { minLength: 4, maxLength: 10 }),
        fc.boolean(),
        (...inputs) => run(layout, ...inputs),
      ),
      { seed: 40 + i, numRuns: 20 },
    ));
});
