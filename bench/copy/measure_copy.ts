// Copies SOURCE to DEST with OPTIONS, in a process of its own so that its peak is its own.
import process from "node:process";
import { copy } from "../../src/mod.ts";
import { FileStore } from "../../src/stores/file.ts";

const [source, destination, options] = process.argv.slice(2);
const started = performance.now();
await copy(new FileStore(source), new FileStore(destination), JSON.parse(options));
const seconds = (performance.now() - started) / 1000;
console.log(JSON.stringify({ seconds, peak: process.resourceUsage().maxRSS * 1024 }));
