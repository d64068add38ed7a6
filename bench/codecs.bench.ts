// One chunk at a time through each compressor, by implementation.
import { runScript } from "./support/run_script.ts";
import { printTable } from "./support/table.ts";

const rows = [];
for (const runtime of ["deno", "bun"] as const) {
  const measured = await runScript<string[][]>(runtime, "bench/codecs/measure_codecs.ts");
  rows.push(...measured.map((row) => [runtime, ...row]));
}

console.log("Median MB/s of the workload's uint16, as decode / encode.\n");
printTable(["runtime", "codec", "chunk", "ratio", "default", "WebAssembly", "TypeScript"], rows);
