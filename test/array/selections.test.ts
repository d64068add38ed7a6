import * as fc from "fast-check";
import { countChunks } from "../../src/array/read/count_chunks.ts";
import { handleOf } from "../../src/array/zarr_array.ts";
import { InvalidArgumentError, openArray, points, slice } from "../../src/mod.ts";
import { expect, rejects, test } from "../harness/mod.ts";
import { modelArray, product, range } from "./model_array.ts";

const integer = (min, max) => fc.integer({ min, max });

/** One dimension: its length, its stored edges, and the chunk lengths within a shard. */
const dimensions = (depth) =>
  fc.record({
    length: integer(0, 13),
    chunk: integer(1, 3),
    factors: fc.array(integer(1, 2), { minLength: 2, maxLength: 2 }),
    uneven: fc.oneof({ arbitrary: fc.constant(false), weight: 4 }, fc.constant(true)),
  }).map(({ length, chunk, factors, uneven }) => {
    const inner = [[], [chunk], [chunk * factors[0], chunk]][depth];
    const unit = inner[0] ?? chunk;
    const edges = uneven ? range(length + 1).map((i) => unit * (1 + i % 3)) : unit * factors[1];
    return { length, inner, edges: uneven ? edges.slice(0, Math.ceil(length / unit) + 1) : edges };
  });

const layouts = fc.tuple(integer(0, 3), integer(0, 2)).chain(([rank, levels]) => {
  const depth = rank === 0 ? 0 : levels;
  return fc.record({
    each: fc.array(dimensions(depth), { minLength: rank, maxLength: rank }),
    dataType: fc.constantFrom("uint8", "uint16", "int32", "float64"),
    fill: fc.constantFrom(0, 7),
    order: fc.shuffledSubarray(range(rank), { minLength: rank }),
    indexAtStart: fc.boolean(),
    reversed: fc.boolean(),
    padding: integer(0, 1),
    holes: integer(2, 9),
  }).map(({ each, holes, ...rest }) => ({
    ...rest,
    shape: each.map(({ length }) => length),
    grid: each.map(({ edges }) => edges),
    inner: range(depth).map((level) => each.map(({ inner }) => inner[level])),
    names: range(rank).map((i) => `d${i}`),
    omit: (origin, level) =>
      origin.reduce((sum, n) => sum * 5 + n, level + holes * 2 + 1) % holes === 0,
  }));
});

/** Python's slice, by stepping. */
function slicePositions({ start, stop, step }, length) {
  const all = (step ?? 1) > 0 ? range(length) : range(length).reverse();
  const [from, to] = [start, stop].map((bound) => bound < 0 ? bound + length : bound);
  const isBefore = (a, b) => (step ?? 1) > 0 ? a < b : a > b;
  return all.filter((n) =>
    (from === null || !isBefore(n, from)) && (to === null || isBefore(n, to))
  )
    .filter((_, i) => i % (step ?? 1) === 0);
}

const positions = (length) => integer(-length, length - 1);

/** An index, with the positions that it means. */
function indices(length) {
  const bound = fc.option(integer(-length - 2, length + 2), { freq: 2 });
  const wrap = (n) => (n + length) % length;
  const always = [
    fc.constant({ index: null, picked: range(length) }),
    fc.tuple(bound, bound, fc.constantFrom(null, 1, 2, 3, 5, -1, -2, -4))
      .map((bounds) => slice(...bounds))
      .map((index) => ({ index, picked: slicePositions(index, length) })),
    fc.array(fc.boolean(), { minLength: length, maxLength: length })
      .map((index) => ({ index, picked: range(length).filter((i) => index[i]) })),
  ];
  return length === 0 ? fc.oneof(...always) : fc.oneof(
    ...always,
    positions(length).map((index) => ({ index, picked: [wrap(index)] })),
    fc.array(positions(length), { maxLength: 6 }).map((index) => ({
      index,
      picked: index.map(wrap),
    })),
  );
}

const cases = layouts.chain((layout) =>
  fc.tuple(fc.constant(layout), fc.tuple(...layout.shape.map(indices)))
);

const check = (arbitrary, numRuns, holds) =>
  fc.assert(fc.asyncProperty(arbitrary, holds), { seed: 3, numRuns, includeErrorInReport: true });

test("selections equal a naive model, by position and by name, on every layout", () =>
  check(cases, 500, async ([layout, picks]) => {
    const { store, valuesAt } = await modelArray(layout);
    const array = await openArray(store, "a");
    const expected = {
      data: valuesAt(product(picks.map(({ picked }) => picked))),
      shape: picks.filter(({ index }) => typeof index !== "number").map(({ picked }) =>
        picked.length
      ),
    };
    expect(await array.get(picks.map(({ index }) => index))).to.deep.equal(expected);
    const byName = Object.fromEntries(picks.map(({ index }, i) => [`d${i}`, index]).reverse());
    expect(await array.get(byName, { concurrency: 1 })).to.deep.equal(expected);
  }));

test("points equal a naive model", () =>
  check(
    layouts.filter(({ shape }) => !shape.includes(0)).chain((layout) =>
      fc.tuple(fc.constant(layout), fc.array(fc.tuple(...layout.shape.map(positions))))
    ),
    150,
    async ([layout, list]) => {
      const { store, valuesAt } = await modelArray(layout);
      const wrapped = list.map((point) => point.map((n, i) => n < 0 ? n + layout.shape[i] : n));
      expect(await (await openArray(store, "a")).get(points(list)))
        .to.deep.equal({ data: valuesAt(wrapped), shape: [list.length] });
    },
  ));

test("chunks() yields each selected element once, in as many chunks as were measured", () =>
  check(cases, 200, async ([layout, picks]) => {
    const { store, valuesAt } = await modelArray(layout);
    const array = await openArray(store, "a");
    const selection = picks.map(({ index }) => index);
    const seen = [];
    const chunks = await Array.fromAsync(array.chunks(selection));
    for (const { data, shape, selection } of chunks) {
      const picked = selection.map((index, i) =>
        Array.isArray(index) ? index : slicePositions(index, layout.shape[i])
      );
      expect(shape).to.deep.equal(picked.map(({ length }) => length));
      expect(data).to.deep.equal(valuesAt(product(picked)));
      seen.push(...product(picked).map(String));
    }
    expect(seen.sort()).to.deep.equal(
      product(picks.map(({ picked }) => picked)).map(String).sort(),
    );
    expect(new Set(chunks.map((chunk) => String(chunk.coordinates))).size).to.equal(chunks.length);
    expect(countChunks(handleOf(array), selection)).to.equal(chunks.length);
  }));

async function smallArray() {
  const layout = { shape: [2, 3, 4], grid: [2, 2, 2], names: ["t", null, "x"] };
  return openArray((await modelArray(layout)).store, "a");
}

test("an ellipsis and missing indices take dimensions whole; typed arrays are lists or masks", async () => {
  const array = await smallArray();
  const read = async (selection) => [...(await array.get(selection)).data];
  expect(await read(["...", -1])).to.deep.equal([4, 8, 12, 16, 20, 24]);
  expect(await read([1, "...", 2, 0])).to.deep.equal([21]);
  expect(await read([1, 2])).to.deep.equal([21, 22, 23, 24]);
  expect(await read([0, 0, Int32Array.of(1, 0, 1, 1)])).to.deep.equal([2, 1, 2, 2]);
  expect(await read([0, 0, BigInt64Array.of(-1n)])).to.deep.equal([4]);
  expect(await read([0, 0, Uint8Array.of(1, 0, 1, 1)])).to.deep.equal([1, 3, 4]);
});

test("a bad selection names the dimension and the value", async () => {
  const array = await smallArray();
  for (
    const [selection, ...texts] of [
      [[2], '"t"', "index 2 is out of bounds"],
      [[0, -4], "dimension 1", "index -4"],
      [[0.5], "0.5"],
      [[NaN], "NaN"],
      [["1"], '"1"'],
      [[{}], "expected an integer"],
      [[{ start: 0, end: 1 }], '"end"'],
      [[slice(0, 1, 0)], "step cannot be 0"],
      [[slice(0.5, 1)], "start", "0.5"],
      [[[0, 2]], "index 2"],
      [[[0, true]], "true"],
      [[[true]], "mask", "received 1"],
      [[[true, 1]], "mask holds"],
      [[Uint8Array.of(0, 2)], "mask holds 0 and 1"],
      [[0, 0, 0, 0], "3 dimensions", "4 indices"],
      [["...", "..."], "only once"],
      [{ y: 0 }, '"y"', '["t",null,"x"]'],
      [JSON.parse('{"__proto__":0}'), '"__proto__"'],
      [points([[0, 0]]), "3 coordinates", "[0, 0]"],
      [points([[0, 0, 4]]), "index 4"],
      [0, "a selection is a list"],
      [new Map(), "Map"],
    ]
  ) await rejects(array.get(selection), InvalidArgumentError, ...texts);
});

test("a name that two dimensions share is refused", async () => {
  const { store } = await modelArray({ shape: [2, 2], grid: [2, 2], names: ["x", "x"] });
  await rejects((await openArray(store, "a")).get({ x: 0 }), InvalidArgumentError, "more than one");
});
