// deno task demo [--port N]: serves data that it generates in memory.
import { parseArgs } from "node:util";
import { drainOnSignal, listen } from "../src/cli/listen.ts";
import { createHandler } from "../src/edge/mod.ts";
import { oceanStore } from "./ocean_store.ts";
import { virtualStore } from "./virtual_store.ts";

try {
  const { values } = parseArgs({ args: Deno.args, options: { port: { type: "string" } } });
  const handler = createHandler({
    mounts: { ocean: await oceanStore(), virtual: await virtualStore() },
  });
  const listener = await listen(handler, { host: "127.0.0.1", port: Number(values.port ?? 8000) });
  drainOnSignal(listener);
  const { url } = listener;
  console.log(`Listening on ${url}

  The page              ${url}/browse/ocean/temperature
  As plain Zarr v3      ${url}/v3/ocean/zarr.json
  One chunk of a shard  ${url}/v3/ocean/temperature/c/0/1/2
  As Zarr v2            ${url}/v2/ocean/.zmetadata
  A shard as stored     ${url}/raw/ocean/temperature/c/0/0/0
  Values as JSON        ${url}/slice/ocean/temperature?select=0,90,::60
  A picture             ${url}/slice/ocean/temperature?select=6&format=png
  A virtual store       ${url}/browse/virtual/elevation`);
} catch (error) {
  console.error(`demo: ${(error as Error).message}`);
  Deno.exit(1);
}
