// The sample data, written once, and the server that most of these tests share.
import process from "node:process";
import { createToken } from "../../../src/edge/mod.ts";
import { startServer } from "../../harness/start_server.ts";
import { secret } from "../../edge/fixtures.ts";
import { inPython } from "./python_session.ts";

/** The first test to run may have to install Python's packages. */
export const SLOW = { timeout: 900_000 };

export const SOURCES = ["sharded", "v2", "n5", "zip"];

let written, shared;

/** `{ folder, expected }`, with the values that were written to each `source/array`. */
export function sources() {
  return written ??= (async () => {
    const folder = await Deno.makeTempDir({ prefix: "zarr-edge-clients-" });
    process.on("exit", () => Deno.removeSync(folder, { recursive: true }));
    const write = (environment, module, path) =>
      inPython(environment, `import ${module}`, `${module}.write(${JSON.stringify(path)})`);
    const [older] = await Promise.all([
      write("zarr2", "write_with_zarr2", folder),
      write("main", "datasets", `${folder}/datasets`),
    ]);
    return { folder, expected: { ...older, ...await write("main", "write_with_zarr3", folder) } };
  })();
}

/** The `[name, values]` of a source's arrays. */
export function arraysOf(expected, source) {
  const arrays = Object.entries(expected).filter(([path]) => path.startsWith(`${source}/`))
    .map(([path, values]) => [path.slice(source.length + 1), values]);
  if (arrays.length === 0) throw new Error(`The source "${source}" has no arrays`);
  return arrays;
}

/** Serves the samples at `location`, with a mount for each and a private one for all. */
export async function serveSources(runtime, location, moreMounts = {}) {
  const mounts = {
    ...Object.fromEntries(
      ["sharded", "v2", "n5", "names", "datasets"].map((
        name,
      ) => [name, { source: `${location}/${name}` }]),
    ),
    zip: { source: `${location}/sharded.zip` },
    "zipped-dataset": { source: `${location}/datasets/sharded.zip` },
    private: { source: location, access: "token" },
    ...moreMounts,
  };
  const config = { mounts, origin: { retries: 0 } };
  const server = await startServer(runtime, config, { env: { ZARR_EDGE_SECRET: secret } });
  return {
    ...server,
    /** The URL of a source, with a token that opens that source alone. */
    async withToken(view, prefix, expires = new Date(Date.now() + 3_600_000)) {
      const token = await createToken({ secret, mount: "private", prefix, expires });
      return `${server.url}/t/${token}/${view}/private/${prefix}`;
    },
  };
}

/** The samples and a Deno server of them, which ends when this process does. */
export function served() {
  return shared ??= sources().then(async (samples) => {
    const server = await serveSources("deno", samples.folder);
    process.on("exit", () => server.close());
    return { ...samples, ...server };
  });
}
