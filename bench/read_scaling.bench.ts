// Time and peak memory of reading the workload from a folder, and ten times as much of it.
import { createArray } from "../src/mod.ts";
import { FileStore } from "../src/stores/file.ts";
import { DATASETS } from "./arrays/datasets.ts";
import { objectsBelow } from "./arrays/objects_below.ts";
import { storeDataset } from "./arrays/origin.ts";
import { runScript } from "./support/run_script.ts";
import { median } from "./support/statistics.ts";
import { printTable } from "./support/table.ts";

type Sample = { milliseconds: number; peak: number; bytes: number };

const source = await storeDataset("lz4");
const mebibytes = (bytes: number) => (bytes / 2 ** 20).toFixed(0);

/** The workload's one layer of shards, `layers` times over. */
async function writeLayers(folder: string, layers: number): Promise<void> {
  const store = new FileStore(folder);
  const { label: _, shape, ...layout } = DATASETS.lz4;
  await createArray(store, "", { ...layout, shape: shape.with(0, shape[0] * layers) });
  for await (const { key } of objectsBelow(source, "c")) {
    const bytes = await (await source.get(key))!.bytes();
    for (let i = 0; i < layers; i++) await store.put(key.replace("c/0/", `c/${i}/`), bytes);
  }
}

const folder = await Deno.makeTempDir();
const rows = [];
try {
  for (const layers of [1, 10]) await writeLayers(`${folder}/${layers}`, layers);
  for (const runtime of ["deno", "bun"] as const) {
    for (const mode of ["get", "chunks"]) {
      let first: number | undefined;
      for (const layers of [1, 10]) {
        const samples: Sample[] = [];
        for (let round = 0; round < 3; round++) {
          samples.push(
            await runScript(runtime, "bench/arrays/measure_read.ts", [`${folder}/${layers}`, mode]),
          );
        }
        const time = median(samples.map(({ milliseconds }) => milliseconds));
        const [{ bytes }] = samples;
        const extra = median(samples.map(({ peak }) => peak)) - (mode === "get" ? bytes : 0);
        first ??= time;
        rows.push([
          `${mode}()`,
          runtime,
          mebibytes(bytes),
          time.toFixed(0),
          `${(time / first).toFixed(1)}x`,
          mebibytes(extra),
        ]);
      }
    }
  }
} finally {
  await Deno.remove(folder, { recursive: true });
}

console.log("blosc lz4. Peak memory is beyond the result, and counts garbage not yet collected.\n");
printTable(["read", "runtime", "MiB", "ms", "growth", "peak MiB"], rows);
