// Writes the workload to memory in shards, beside zarrita, which writes it unsharded.
import { compete, RUNTIMES, type Score, speedup, startArena, timeOf } from "./arrays/compete.ts";
import { DATASETS } from "./arrays/datasets.ts";
import { printTable } from "./support/table.ts";

const cell = (score?: Score) =>
  timeOf(score) + (score?.stored ? ` (${(score.stored / 2 ** 20).toFixed(1)})` : "");

const rows = [];
for (const runtime of RUNTIMES) {
  await using arena = await startArena(runtime);
  for (const dataset of ["lz4", "zstd"] as const) {
    const { ours, zarrita } = await compete(arena, { task: "write", dataset });
    rows.push([
      DATASETS[dataset].label,
      runtime,
      cell(ours),
      cell(zarrita),
      speedup(ours, zarrita),
    ]);
  }
}

console.log("Median milliseconds (MiB stored) to create and write 64 MiB.\n");
printTable(["codec", "runtime", "zarr-edge", "zarrita", "speed-up"], rows);
