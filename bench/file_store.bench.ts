// FileStore: the memory that streaming 1 GiB takes, and range reads beside a bare open and read.
import { runScript } from "./support/run_script.ts";
import { printTable } from "./support/table.ts";

const rows = [];
for (const runtime of ["deno", "bun"] as const) {
  const { memory, bare, ours } = await runScript<Record<string, number>>(
    runtime,
    "bench/stores/measure_file_store.ts",
  );
  rows.push([runtime, memory.toFixed(0), ours.toFixed(0), (ours / bare).toFixed(2)]);
}
printTable(["runtime", "extra MiB for 1 GiB", "64 KiB reads a second", "ratio to bare"], rows);
