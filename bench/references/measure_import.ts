// Imports FOLDER/refs.json into FOLDER/set, in a process of its own so that its peak is its own.
import process from "node:process";
import { importReferences } from "../../src/references/mod.ts";
import { FileStore } from "../../src/stores/file.ts";

const store = new FileStore(process.argv[2]);
const started = performance.now();
const { references, bytes } = await importReferences(store, "refs.json", store, { path: "set" });
const seconds = (performance.now() - started) / 1000;
const peak = process.resourceUsage().maxRSS * 1024;
console.log(JSON.stringify({ references, bytes, seconds, peak }));
