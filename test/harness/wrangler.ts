// The real wrangler, which builds but never deploys. For use on Deno.
import { readdirSync, readFileSync } from "node:fs";
import { launchers } from "./project.ts";
import { run } from "./python.ts";

/** The modules that `wrangler deploy` would upload, the script first, as Miniflare takes them. */
export async function buildWithWrangler(config) {
  const folder = await Deno.makeTempDir();
  try {
    const build = ["deploy", "--dry-run", "--config", config, "--outdir", folder];
    await run(launchers.deno[0], [...launchers.deno.slice(1), "npm:wrangler", ...build]);
    const modulesOf = (ending, type, encoding) =>
      readdirSync(folder).filter((name) => name.endsWith(ending))
        .map((name) => ({
          type,
          path: `/${name}`,
          contents: readFileSync(`${folder}/${name}`, encoding),
        }));
    return [...modulesOf(".js", "ESModule", "utf8"), ...modulesOf(".wasm", "CompiledWasm")];
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}
