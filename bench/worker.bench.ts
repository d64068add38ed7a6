// The size of the worker that wrangler builds, and its start in a new isolate beside a bare one.
import { gzipSync } from "node:zlib";
import { FileStore } from "../src/stores/file.ts";
import { root } from "../test/harness/project.ts";
import { bootWorkerd } from "../test/harness/workerd.ts";
import { buildWithWrangler } from "../test/harness/wrangler.ts";
import { writeArray } from "./serving/dataset.ts";
import { startServer, temporaryFolder } from "./serving/servers.ts";
import { median } from "./support/statistics.ts";
import { printTable } from "./support/table.ts";

const ROUNDS = 41;
const MAIN = "cloudflare.js";

const BARE = `export default {
  fetch: (request, env) => request.url.endsWith("/healthz")
    ? new Response()
    : fetch(env.ZARR_EDGE.mounts.data.source + "/c/0", { headers: { range: "bytes=0-4095" } }),
};`;

// A comment that differs each time keeps V8 from reusing what it has compiled.
const LOADER = `let wasm;
export default {
  fetch(request, env) {
    wasm ??= { [env.WASM_NAME]: { wasm: Uint8Array.fromBase64(env.WASM) } };
    const id = crypto.randomUUID();
    const [, name, path] = /^\\/(\\w+)(.*)/.exec(new URL(request.url).pathname);
    const scripts = Object.entries(env.SCRIPTS[name]).map(([file, text]) => [file, "/*" + id + "*/" + text]);
    return env.LOADER.get(id, () => ({
      compatibilityDate: "2026-12-01",
      compatibilityFlags: ["no_nodejs_compat", "no_nodejs_compat_v2"],
      mainModule: "${MAIN}",
      modules: { ...Object.fromEntries(scripts), ...name !== "bare" && wasm },
      env: { ZARR_EDGE: { mounts: { data: { source: env.SOURCE } }, cache: { shared: false } } },
    })).getEntrypoint().fetch("http://127.0.0.1" + path);
  },
};`;

const modules = await buildWithWrangler(`${root}workers`, MAIN);
const [scripts, wasm] = [modules.slice(0, -1), modules.at(-1)];
const atStart = scripts.filter(({ path }, i) => i === 0 || scripts[0].contents.includes(path));
const kilobytes = (parts: { length: number }[]): string =>
  (parts.reduce((sum, { length }) => sum + length, 0) / 1000).toFixed(0);
printTable(
  ["modules", "KB", "KB gzipped"],
  Object.entries({ "scripts read at start": atStart, "WebAssembly": [wasm], "all": modules }).map((
    [name, some],
  ) => [
    name,
    kilobytes(some.map(({ contents }) => contents)),
    kilobytes(some.map(({ contents }) => gzipSync(contents))),
  ]),
);

await using folder = await temporaryFolder();
await writeArray(new FileStore(folder.path), "a", 4096, 1);
await using origin = await startServer("deno", folder.path);
const shipped = Object.fromEntries(scripts.map(({ path, contents }) => [path.slice(1), contents]));
const server = await bootWorkerd({
  modules: [{ type: "ESModule", path: "/loader.js", contents: LOADER }],
  modulesRoot: "/",
  workerLoaders: { LOADER: {} },
  bindings: {
    SCRIPTS: {
      bare: { [MAIN]: BARE },
      laden: { ...shipped, [MAIN]: BARE },
      shipped,
    },
    WASM: wasm.contents.toString("base64"),
    WASM_NAME: wasm.path.slice(1),
    SOURCE: `${origin.url}/raw/cached/a`,
  },
});

async function startAndAsk(name: string, path: string): Promise<number> {
  const started = performance.now();
  const response = await fetch(`${server.url}/${name}${path}`);
  const text = await response.text();
  if (!response.ok) throw new Error(`The ${name} worker gave ${response.status}: ${text}`);
  return performance.now() - started;
}

const rows = [];
try {
  for (const path of ["/healthz", "/v3/data/c/0"]) {
    const times = { bare: [] as number[], laden: [] as number[], shipped: [] as number[] };
    for (let round = 0; round < ROUNDS; round++) {
      for (const [name, list] of Object.entries(times)) list.push(await startAndAsk(name, path));
    }
    const [bare, laden, ours] = Object.values(times).map(median);
    rows.push([path, ...[bare, ours, ours - bare, laden - bare].map((ms) => ms.toFixed(1))]);
  }
} finally {
  await server.close();
}
console.log("Median milliseconds to start an isolate and answer its first request. For a chunk,");
console.log("the bare worker fetches one known range from loopback, and zarr-edge looks at the");
console.log("source and reads the metadata and the shard's index first. Copying is what the bare");
console.log("worker gains when it is handed our modules and imports none.\n");
printTable(["first request", "bare worker", "zarr-edge", "added", "of which copying"], rows);
