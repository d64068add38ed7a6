// Small reads from an origin that waits 30 ms before each answer, opening included.
import { compete, RUNTIMES, type Score, speedup, startArena, timeOf } from "./arrays/compete.ts";
import { startOrigin } from "./arrays/origin.ts";
import { printTable } from "./support/table.ts";

const cell = (score?: Score) => timeOf(score) + (score ? ` (${score.requests})` : "");

await using origin = await startOrigin("lz4");
const rows = [];
for (const runtime of RUNTIMES) {
  await using arena = await startArena(runtime);
  for (
    const [selection, label] of [["point", "a point through time"], ["plane", "a plane"]] as const
  ) {
    const { ours, zarrita, hinted } = await compete(
      arena,
      { task: "remote", dataset: "lz4", selection, url: origin.urlWithDelay(30) },
      { rounds: 9, countRequests: origin.countRequests },
    );
    const rivals = [zarrita, hinted].flatMap((rival) => [cell(rival), speedup(ours, rival)]);
    rows.push([label, runtime, cell(ours), ...rivals]);
  }
}

console.log(`Median milliseconds (requests), blosc lz4. zarrita coalesces ranges in both columns.
With hints, it is also told the Zarr version and that the origin takes suffix ranges.\n`);
printTable(["read", "runtime", "zarr-edge", "zarrita", "speed-up", "with hints", "speed-up"], rows);
