// The work that is timed, done by this package and by zarrita. Web APIs alone.
import * as zarrita from "zarrita";
import { createArray, openArray, slice } from "../../src/mod.ts";
import { HttpStore, MemoryStore, toZarrita } from "../../src/stores/mod.ts";
import { smoothField } from "../support/workload.ts";
import { type DatasetName, DATASETS } from "./datasets.ts";
import { objectsBelow } from "./objects_below.ts";

export interface Contest {
  task: "memory" | "remote" | "write";
  dataset: DatasetName;
  selection?: keyof ReturnType<typeof selections>;
  /** The URL of the stored array, and its keys. */
  url?: string;
  keys?: string[];
}

/** A contestant does the timed work, and returns the untimed way to get the values it dealt with. */
type Contestant = () => Promise<() => Promise<Values> | Values>;
export type Values = {
  data: ArrayLike<number>;
  shape: number[];
  stride?: number[];
  stored?: number;
};

const selections = <T>(range: (start: null, stop: null, step: number) => T) => ({
  whole: [null, null, null],
  strided: [null, range(null, null, 2), range(null, null, 2)],
  point: [null, 200, 300],
  plane: [70, null, null],
});

const held = (values: Values) => () => values;

/** zarrita's cheapest store: views of bytes in a Map. */
function mapStore(objects: Map<string, Uint8Array>) {
  return {
    get: (key: string) => Promise.resolve(objects.get(key)),
    getRange: (key: string, range: zarrita.RangeQuery) =>
      Promise.resolve(
        "suffixLength" in range
          ? objects.get(key)?.subarray(-range.suffixLength)
          : objects.get(key)?.subarray(range.offset, range.offset + range.length),
      ),
  };
}

async function readWithZarrita(
  store: zarrita.AsyncReadable,
  contest: Contest,
  open = zarrita.open.v3,
) {
  const array = await open(zarrita.withRangeCoalescing(store), { kind: "array" });
  return held(await zarrita.get(array, selections(zarrita.slice)[contest.selection!]) as Values);
}

async function readWithOurs(store: MemoryStore | HttpStore, contest: Contest) {
  return held(await (await openArray(store)).get(selections(slice)[contest.selection!]) as Values);
}

async function fromMemory(contest: Contest): Promise<Record<string, Contestant>> {
  const [store, objects] = [new MemoryStore(), new Map<string, Uint8Array>()];
  for (const key of contest.keys!) {
    await store.put(key, await (await fetch(`${contest.url}/${key}`)).bytes());
    objects.set(`/${key}`, await (await store.get(key))!.bytes());
  }
  return {
    ours: () => readWithOurs(store, contest),
    zarrita: () => readWithZarrita(mapStore(objects), contest),
  };
}

function fromOrigin(contest: Contest): Record<string, Contestant> {
  const url = contest.url!;
  return {
    ours: () => readWithOurs(new HttpStore(url), contest),
    zarrita: () => readWithZarrita(new zarrita.FetchStore(url), contest, zarrita.open as never),
    hinted: () => readWithZarrita(new zarrita.FetchStore(url, { useSuffixRequest: true }), contest),
  };
}

/** Each library's output is read back by the other, where the other can run. */
function writers({ dataset }: Contest): Record<string, Contestant> {
  const { shape, chunkShape, shardShape, dataType, codecChain } = DATASETS[dataset];
  const data = smoothField(shape, { dataType });
  return {
    async ours() {
      const store = new MemoryStore();
      const options = { shape, chunkShape, shardShape, dataType, codecChain };
      await (await createArray(store, "", options)).set(null, { data, shape });
      return async () => {
        const whole = { dataset, task: "memory", selection: "whole" } as const;
        const values = navigator.userAgent === "Cloudflare-Workers"
          ? await readWithOurs(store, whole)
          : await readWithZarrita(toZarrita(store), whole);
        const objects = await Array.fromAsync(objectsBelow(store, ""));
        return { ...values(), stored: objects.reduce((sum, { size }) => sum + size!, 0) };
      };
    },
    async zarrita() {
      const objects = new Map<string, Uint8Array>();
      const options = {
        shape,
        chunkShape,
        dtype: dataType,
        fillValue: 0,
        codecs: codecChain as never,
      };
      const stride = [shape[1] * shape[2], shape[2], 1];
      await zarrita.set(await zarrita.create(objects, options), null, { data, shape, stride });
      return async () => {
        const store = new MemoryStore();
        for (const [key, bytes] of objects) await store.put(key.slice(1), bytes);
        const stored = [...objects.values()].reduce((size, bytes) => size + bytes.length, 0);
        return { ...await (await openArray(store)).get() as Values, stored };
      };
    },
  };
}

export function contestants(contest: Contest) {
  return { memory: fromMemory, remote: fromOrigin, write: writers }[contest.task](contest);
}
