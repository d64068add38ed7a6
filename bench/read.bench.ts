// Reads from memory, beside zarrita with range coalescing on, and tensorstore on one thread.
import { existsSync } from "node:fs";
import { root } from "../test/harness/project.ts";
import { run } from "../test/harness/python.ts";
import { compete, RUNTIMES, speedup, startArena, timeOf } from "./arrays/compete.ts";
import { type DatasetName, DATASETS } from "./arrays/datasets.ts";
import { startOrigin } from "./arrays/origin.ts";
import { printTable } from "./support/table.ts";

const PYTHON = `${root}.cache/python/main/bin/python`;
const WASM_PATHS: DatasetName[] = ["lz4", "zstd", "bitshuffle"];

await using stack = new AsyncDisposableStack();
const arenas = await Promise.all(RUNTIMES.map(async (name) => stack.use(await startArena(name))));
const rows = [];
const wasmRows = [];
for (const dataset of (Deno.args.length > 0 ? Deno.args : Object.keys(DATASETS)) as DatasetName[]) {
  await using origin = await startOrigin(dataset);
  const { keys } = origin;
  const url = origin.urlWithDelay(0);
  const selections = dataset === "lz4" ? ["whole", "strided"] as const : ["whole"] as const;
  for (const selection of selections) {
    const contest = { task: "memory", dataset, selection, url, keys } as const;
    const step = selection === "whole" ? 1 : 2;
    const label = DATASETS[dataset].label + (step > 1 ? ", [:, ::2, ::2]" : "");
    const native = existsSync(PYTHON)
      ? await run(PYTHON, ["bench/arrays/tensorstore_read.py", url, `${step}`, ...keys])
      : "not installed";
    for (const arena of arenas) {
      const { ours, zarrita } = await compete(arena, contest);
      rows.push([
        label,
        arena.runtime,
        timeOf(ours),
        timeOf(zarrita),
        speedup(ours, zarrita),
        native.trim(),
      ]);
      if (arena.runtime !== "workerd" || step > 1 || !WASM_PATHS.includes(dataset)) continue;
      const onDeno = (await compete(arenas[0], contest, { native: false, only: "ours" })).ours;
      wasmRows.push([label, timeOf(ours), timeOf(onDeno), speedup(ours, onDeno)]);
    }
  }
}

console.log("Median milliseconds to open and read 64 MiB. zarrita leaves F order untransposed.\n");
printTable(["array", "runtime", "zarr-edge", "zarrita", "speed-up", "tensorstore"], rows);
printTable(["wasm paths alone", "workerd", "Deno", "workerd's speed"], wasmRows);
