// The size of the worker that wrangler builds, and its start in a new isolate beside an empty one.
import { gzipSync } from "node:zlib";
import { bootWorkerd } from "../test/harness/workerd.ts";
import { buildWithWrangler } from "../test/harness/wrangler.ts";
import { median } from "./support/statistics.ts";
import { printTable } from "./support/table.ts";

const ROUNDS = 41;

// A comment that differs each time keeps V8 from reusing what it has compiled.
const LOADER = `export default {
  fetch(request, env) {
    const id = crypto.randomUUID();
    const script = request.url.endsWith("/empty") ? "export default { fetch: () => new Response() }" : env.SCRIPT;
    return env.LOADER.get(id, () => ({
      compatibilityDate: "2026-12-01",
      compatibilityFlags: ["no_nodejs_compat", "no_nodejs_compat_v2"],
      mainModule: "worker.js",
      modules: {
        "worker.js": "/*" + id + "*/" + script,
        ...script === env.SCRIPT && { [env.WASM_NAME]: { wasm: Uint8Array.fromBase64(env.WASM) } },
      },
      env: { ZARR_EDGE: { mounts: { data: { source: "http://127.0.0.1:1/" } } } },
    })).getEntrypoint().fetch("http://127.0.0.1/healthz");
  },
};`;

const [script, wasm] = await buildWithWrangler("workers/wrangler.jsonc");
const kilobytes = (bytes: { length: number }): string => (bytes.length / 1000).toFixed(0);
printTable(
  ["module", "KB", "KB gzipped"],
  [script, wasm].map((
    { type, contents },
  ) => [type, kilobytes(contents), kilobytes(gzipSync(contents))]),
);

const server = await bootWorkerd({
  modules: [{ type: "ESModule", path: "/loader.js", contents: LOADER }],
  modulesRoot: "/",
  workerLoaders: { LOADER: {} },
  bindings: {
    SCRIPT: script.contents,
    WASM: wasm.contents.toString("base64"),
    WASM_NAME: wasm.path.slice(1),
  },
});
const times = { empty: [] as number[], shipped: [] as number[] };
try {
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, list] of Object.entries(times)) {
      const started = performance.now();
      const response = await fetch(`${server.url}/${name}`);
      const text = await response.text();
      if (!response.ok) throw new Error(`The ${name} worker gave ${response.status}: ${text}`);
      list.push(performance.now() - started);
    }
  }
} finally {
  await server.close();
}
const [empty, shipped] = [median(times.empty), median(times.shipped)];
console.log("Median milliseconds to start an isolate and answer its first request.\n");
printTable(["empty worker", "zarr-edge", "added"], [
  [empty, shipped, shipped - empty].map((ms) => ms.toFixed(1)),
]);
