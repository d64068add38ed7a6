import * as fc from "fast-check";
import {
  AlreadyExistsError,
  createFrameWriter,
  createPyramidWriter,
  InvalidArgumentError,
  openArray,
  openGroup,
} from "../../../src/mod.ts";
import { MemoryStore } from "../../../src/stores/mod.ts";
import { expect, rejects, test } from "../../harness/mod.ts";
import { counting, dyingAfter, hooked, keysOf, valuesOf } from "../copy/fixtures.ts";

const CAMERA = {
  frameShape: [3, 5],
  dataType: "int32",
  chunkShape: [2, 2, 2],
  shardShape: [4, 4, 4],
};
const frame = (i) => counting([15], 1 + 15 * i);
const frames = (count) => [...counting([count, 15])];

async function writeAll(stream, list) {
  const writer = stream.getWriter();
  for (const each of list) await writer.write(each);
  return writer;
}

const upTo = (count) => Array.from({ length: count }, (_, i) => frame(i));

test("any number of frames is stored, and each shard is written once", async () => {
  for (
    const options of [{}, { shardShape: undefined, format: 2 }, {
      shardShape: undefined,
      format: "n5",
    }, { shardShape: undefined, chunkShape: undefined }]
  ) {
    for (const count of [0, 1, 4, 11]) {
      const [store, puts] = [new MemoryStore(), []];
      const watched = hooked(
        store,
        (method, key) => method === "put" && /\d$/.test(key) && puts.push(key),
      );
      await (await writeAll(
        await createFrameWriter(watched, "a", { ...CAMERA, ...options }),
        upTo(count),
      )).close();
      expect((await openArray(store, "a")).shape).to.eql([count, 3, 5]);
      expect(await valuesOf(store, "a")).to.eql(frames(count));
      expect(new Set(puts).size).to.equal(puts.length);
    }
  }
});

test("a frame may be a reused buffer, have a shape, or hold text", async () => {
  const store = new MemoryStore();
  const writer = (await createFrameWriter(store, "a", CAMERA)).getWriter();
  const data = new Int32Array(15);
  for (let i = 0; i < 3; i++) {
    data.set(frame(i));
    await writer.write({ data, shape: [3, 5] });
  }
  await writer.close();
  expect(await valuesOf(store, "a")).to.eql(frames(3));
  const log = await createFrameWriter(store, "log", {
    frameShape: [],
    dataType: "string",
    chunkShape: [2],
  });
  await (await writeAll(log, [["a"], ["b"], ["c"]])).close();
  expect(await valuesOf(store, "log")).to.eql(["a", "b", "c"]);
});

test("a slow store holds the producer back", async () => {
  const store = new MemoryStore();
  let [made, ahead] = [0, 0];
  const slow = {
    ...hooked(store, () => {}),
    async put(key, bytes, options) {
      await new Promise((resolve) => setTimeout(resolve, 1));
      if (key.startsWith("c/")) ahead = Math.max(ahead, made - 4 * Number(key.split("/")[1]));
      return await store.put(key, bytes, options);
    },
  };
  const pull = (controller) => made < 40 ? controller.enqueue(frame(made++)) : controller.close();
  await new ReadableStream({ pull }, { highWaterMark: 0 }).pipeTo(
    await createFrameWriter(slow, "", CAMERA),
  );
  expect(ahead).to.be.within(4, 6);
  expect(await valuesOf(store)).to.eql(frames(40));
});

test("an abort or a crash leaves whole layers, and a bad frame loses none before it", async () => {
  const store = new MemoryStore();
  await (await writeAll(await createFrameWriter(store, "a", CAMERA), upTo(10))).abort();
  expect(await valuesOf(store, "a")).to.eql(frames(8));
  await rejects(
    writeAll(await createFrameWriter(store, "b", CAMERA), [...upTo(6), new Int32Array(14)]),
    InvalidArgumentError,
    "14",
  );
  expect(await valuesOf(store, "b")).to.eql(frames(6));
  for (let writes = 1; writes < 10; writes++) {
    const crashed = new MemoryStore();
    await rejects(
      writeAll(await createFrameWriter(dyingAfter(crashed, writes), "", CAMERA), upTo(12)),
      Error,
      "killed",
    );
    expect(await valuesOf(crashed)).to.eql(frames(4 * Math.floor((writes - 1) / 3)));
  }
});

/** The next level, one element at a time. */
function halved({ values, shape }, isHalved) {
  const next = shape.map((n, axis) => isHalved[axis] ? Math.ceil(n / 2) : n);
  const groups = Array.from(counting(next), () => []);
  values.forEach((value, i) => {
    const at = shape.map((n, axis) =>
      Math.floor(i / shape.slice(axis + 1).reduce((a, b) => a * b, 1)) % n
    );
    groups[at.reduce((place, x, axis) => place * next[axis] + (isHalved[axis] ? x >> 1 : x), 0)]
      .push(value);
  });
  const round = (x) => Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x);
  return {
    shape: next,
    values: groups.map((group) => round(group.reduce((a, b) => a + b) / group.length) + 0),
  };
}

test("each level of a pyramid is the rounded mean of the one before", async () => {
  const names = fc.constantFrom("yx", "zyx", "tyx", "czyx", "tczyx");
  const lengths = fc.array(fc.integer({ min: 1, max: 5 }), { minLength: 5, maxLength: 5 });
  const seeds = fc.array(fc.integer({ min: -128, max: 127 }), { minLength: 37, maxLength: 37 });
  await fc.assert(
    fc.asyncProperty(
      names,
      lengths,
      seeds,
      fc.constantFrom("int8", "int64"),
      async (axes, all, pool, dataType) => {
        const shape = all.slice(0, axes.length);
        let level = { shape, values: Array.from(counting(shape), (i) => pool[i % 37]) };
        const store = new MemoryStore();
        const stream = await createPyramidWriter(store, "", {
          frameShape: shape.slice(1),
          dataType,
          axes: [...axes],
          levels: 3,
          chunkShape: shape.map(() => 3),
          shardShape: shape.map((_, axis) => axis ? 6 : 3),
        });
        const size = level.values.length / shape[0];
        await (await writeAll(
          stream,
          Array.from({ length: shape[0] }, (_, i) => level.values.slice(i * size, (i + 1) * size)),
        )).close();
        for (const path of ["0", "1", "2"]) {
          expect((await openArray(store, path)).shape).to.eql(level.shape);
          expect((await valuesOf(store, path)).map(Number)).to.eql(level.values);
          level = halved(level, [...axes].map((name) => "zyx".includes(name)));
        }
      },
    ),
    { seed: 4, numRuns: 40 },
  );
});

test("an aborted pyramid has the same frames at every level", async () => {
  const store = new MemoryStore();
  const axes = [{ name: "z", unit: "micrometer", scale: 2 }, "y", "x"];
  await (await writeAll(
    await createPyramidWriter(store, "scan", {
      ...CAMERA,
      levels: 3,
      axes,
      attributes: { run: 7 },
    }),
    upTo(14),
  )).abort();
  const shapes = await Promise.all(
    [0, 1, 2].map(async (n) => (await openArray(store, `scan/${n}`)).shape),
  );
  expect(shapes).to.eql([[12, 3, 5], [6, 2, 3], [3, 1, 2]]);
  const { run, ome } = (await openGroup(store, "scan")).attributes;
  expect([run, ome.version, ome.multiscales[0].datasets[2].coordinateTransformations]).to.eql([
    7,
    "0.5",
    [
      { type: "scale", scale: [8, 4, 4] },
      { type: "translation", translation: [3, 1.5, 1.5] },
    ],
  ]);
  await rejects(createPyramidWriter(store, "scan", CAMERA), AlreadyExistsError);
});

test("bad options are refused before any write", async () => {
  const store = new MemoryStore();
  for (
    const [options, text] of [
      [{ axes: ["y", "t", "x"] }, "space, time, space"],
      [{ axes: ["z", "x", "x"] }, "differ"],
      [{ axes: ["y", "x"] }, "3 axes"],
      [{ levels: 0 }, "levels"],
      [{ dataType: "bool" }, "bool"],
      [{ format: 2 }, "Zarr v3"],
      [{ shardShape: [3, 4, 4] }, "divide"],
      [{ chunkShape: [2, 2] }, "3 integers"],
      [{ shape: [1, 3, 5] }, '"shape"'],
    ]
  ) {
    await rejects(
      createPyramidWriter(store, "", { ...CAMERA, ...options }),
      InvalidArgumentError,
      text,
    );
  }
  expect(await keysOf(store)).to.eql([]);
});
