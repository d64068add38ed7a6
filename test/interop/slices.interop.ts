import { expect, test } from "../harness/mod.ts";
import { python } from "../harness/python.ts";
import { startServer } from "../harness/start_server.ts";

test("NumPy, csv and Pillow load the slices of what zarr-python wrote", async () => {
  const folder = await Deno.makeTempDir();
  await python("test/interop/slices.py", ["write", folder]);
  const server = await startServer("deno", { mounts: { m: { source: folder } } });
  try {
    expect(await python("test/interop/slices.py", ["check", `${server.url}/slice/m`])).to.equal(
      "19\n",
    );
  } finally {
    await server.close();
    await Deno.remove(folder, { recursive: true });
  }
}, { timeout: 900_000 });
