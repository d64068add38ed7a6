// The real wrangler, which builds but never deploys. For use on Deno.
import { readdirSync, readFileSync } from "node:fs";
import { launchers, root } from "./project.ts";
import { run } from "./python.ts";

/**
 * The modules that `wrangler deploy` would upload from the project in `cwd`, as Miniflare takes
 * them: the script `main` first.
 */
export async function buildWithWrangler(cwd, main) {
  const folder = await Deno.makeTempDir();
  try {
    const build = ["deploy", "--dry-run", "--outdir", folder];
    const wrangler = `${root}node_modules/wrangler/bin/wrangler.js`;
    await run(launchers.deno[0], [...launchers.deno.slice(1), wrangler, ...build], { cwd });
    const modulesOf = (ending, type, encoding) =>
      readdirSync(folder).filter((name) => name.endsWith(ending))
        .sort((a, b) => (b === main) - (a === main))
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
