// One read in a fresh process: prints its time, and how far the process's peak memory rose.
import process from "node:process";
import { openArray } from "../../src/mod.ts";
import { FileStore } from "../../src/stores/file.ts";

const [folder, mode] = process.argv.slice(2);
const array = await openArray(new FileStore(folder));
await array.get([0, 0, null]);
const before = process.memoryUsage().rss;
const started = performance.now();
let elements = 0;
if (mode === "get") elements = (await array.get()).data.length;
else for await (const { data } of array.chunks()) elements += data.length;
const milliseconds = performance.now() - started;
const peak = process.resourceUsage().maxRSS * 1024 - before;
console.log(JSON.stringify({ milliseconds, peak, bytes: elements * 2 }));
