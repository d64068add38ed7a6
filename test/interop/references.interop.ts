import { listen } from "../../src/cli/listen.ts";
import { localHandler } from "../../src/cli/open_local.ts";
import { parseConfig } from "../../src/edge/config/parse_config.ts";
import { expect, test } from "../harness/mod.ts";
import { launchers } from "../harness/project.ts";
import { python, run } from "../harness/python.ts";

const SETS = ["kerchunk.json", "kerchunk.parq", "virtualizarr.json", "virtualizarr.parq"];

test(
  "xarray reads from our URL what it reads from the NetCDF4 files that were indexed",
  async () => {
    const folder = await Deno.realPath(await Deno.makeTempDir());
    let server;
    try {
      await python("test/interop/references.py", ["make", folder]);
      const [deno, ...flags] = launchers.deno;
      const mounts = {};
      for (const set of SETS) {
        const source = `${folder}/pages/${set.replace(".", "-")}`;
        const command = [
          "src/cli/main.ts",
          "refs",
          "import",
          `${folder}/${set}`,
          source,
          "--record",
        ];
        expect(await run(deno, [...flags, ...command])).to.include(
          `  zarr-edge serve data=${source} --allow file://${folder}/\n`,
        );
        mounts[`imported-${set}`] = { source, allow: [folder] };
        mounts[`mounted-${set}`] = { source: `${folder}/${set}` };
      }
      server = await listen(localHandler(parseConfig({ mounts })), { host: "127.0.0.1", port: 0 });
      const urls = Object.keys(mounts)
        .flatMap((mount) => ["raw", "v2", "v3"].map((view) => `${server.url}/${view}/${mount}`));
      const equal = await python("test/interop/references.py", ["compare", folder, ...urls]);
      expect(equal.trim().split("\n")).to.eql(urls);
    } finally {
      await server?.close();
      await Deno.remove(folder, { recursive: true });
    }
  },
  { timeout: 600_000 },
);
