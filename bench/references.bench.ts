// Imports 1 and 10 million references (or a tenth of REFERENCES, and all), and serves them from workerd.
import { readdirSync, statSync } from "node:fs";
import { formatBytes } from "../src/support/format_bytes.ts";
import { readableStreamFrom } from "../src/support/streams.ts";
import { startWorkerd } from "../test/harness/workerd.ts";
import {
  type Archive,
  ARCHIVES,
  kerchunkText,
  referenceOf,
  scatter,
} from "./references/archive.ts";
import { runScript } from "./support/run_script.ts";
import { printTable } from "./support/table.ts";

const LARGEST = Number(Deno.env.get("REFERENCES") ?? 10_000_000);
const CHUNKS_READ = 3000;

interface Imported {
  references: number;
  bytes: number;
  seconds: number;
  peak: number;
}

function objectsIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((key) => statSync(`${folder}/${key}`).isFile());
}

/** The most that any of many scattered chunks cost. Each must be read from the right place. */
async function serve(
  archive: Archive,
  count: number,
  folder: string,
): Promise<(string | number)[]> {
  const worker = await startWorkerd("bench/references/worker.ts", { kvNamespaces: ["REFS"] });
  try {
    for (const key of objectsIn(folder)) {
      const body = await Deno.readFile(`${folder}/${key}`);
      await (await fetch(`${worker.url}/${key}`, { method: "PUT", body })).json();
    }
    let most = [0, 0, 0];
    for (let i = 0; i < CHUNKS_READ; i++) {
      const { key, file, offset, length } = referenceOf(archive, scatter(i, count));
      const { kvReads, originReads, cached } = await (await fetch(`${worker.url}/${key}`)).json();
      if (originReads[0] !== `${file} ${offset} ${length}`) {
        throw new Error(`${key} read ${originReads}`);
      }
      most = [kvReads, originReads.length, cached].map((value, j) => Math.max(value, most[j]));
    }
    return [most[0], most[1], formatBytes(most[2])];
  } finally {
    await worker.close();
  }
}

const imports = [];
const reads = [];
for (const archive of ARCHIVES) {
  for (const count of [LARGEST / 10, LARGEST]) {
    const folder = await Deno.makeTempDir();
    try {
      const text = readableStreamFrom(kerchunkText(archive, count));
      await Deno.writeTextFile(`${folder}/refs.json`, text);
      const { references, bytes, seconds, peak } = await runScript<Imported>(
        "deno",
        "bench/references/measure_import.ts",
        [folder],
      );
      const label = [archive.name, references.toLocaleString("en-US")];
      imports.push([
        ...label,
        formatBytes(statSync(`${folder}/refs.json`).size),
        seconds.toFixed(1),
        (1e6 * seconds / count).toFixed(1),
        formatBytes(peak),
        (bytes / count).toFixed(1),
        objectsIn(`${folder}/set`).length,
      ]);
      if (count === LARGEST) {
        reads.push([...label, ...await serve(archive, count, `${folder}/set`)]);
      }
    } finally {
      await Deno.remove(folder, { recursive: true });
    }
  }
}
printTable(
  ["import", "references", "JSON", "s", "µs each", "peak memory", "bytes each", "writes"],
  imports,
);
printTable([
  "most for a chunk, on workerd",
  "references",
  "KV reads",
  "origin reads",
  "cached pages",
], reads);
