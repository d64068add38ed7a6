// One read in a fresh process: prints its time, and how far the process's memory rose.
import process from "node:process";
import { openArray } from "../../src/mod.ts";
import { FileStore } from "../../src/stores/file.ts";

const [folder, mode] = process.argv.slice(2);
const array = await openArray(new FileStore(folder), "", { dataType: "uint16" });
await array.get([0, 0, null]);

// Sampled, because the peak that the system keeps starts at the parent process's.
const before = process.memoryUsage.rss();
let peak = 0;
const sample = () => peak = Math.max(peak, process.memoryUsage.rss() - before);
const timer = setInterval(sample, 2);
const started = performance.now();
let bytes = 0;
for await (const { data } of mode === "get" ? [array.get()] : array.chunks()) {
  if (data.at(-1) === 0) throw new Error("The workload has no zeros, so a shard is missing");
  bytes += data.byteLength;
}
const milliseconds = performance.now() - started;
sample();
clearInterval(timer);
console.log(JSON.stringify({ milliseconds, peak, bytes }));
