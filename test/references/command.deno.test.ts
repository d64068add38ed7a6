import { expect, test } from "../harness/mod.ts";
import { launchers, root } from "../harness/project.ts";

const ZARRAY = { zarr_format: 2, shape: [2], chunks: [2], dtype: "|u1", order: "C", fill_value: 0 };

async function cli(...args) {
  const [deno, ...flags] = launchers.deno;
  const command = new Deno.Command(deno, {
    args: [...flags, "src/cli/main.ts", ...args],
    cwd: root,
  });
  const { code, stdout, stderr } = await command.output();
  return {
    code,
    text: new TextDecoder().decode(code === 0 ? stdout : stderr),
    printed: stdout.length,
  };
}

test("refs import publishes to Deno KV, keeps the old set on failure, and refs prune tidies", async () => {
  const folder = await Deno.realPath(await Deno.makeTempDir());
  const kv = `deno-kv://${folder}/kv#sst`;
  const importing = async (reference) => {
    const refs = { "t/.zarray": { ...ZARRAY, compressor: null, filters: null }, "t/0": reference };
    await Deno.writeTextFile(`${folder}/refs.json`, JSON.stringify(refs));
    return cli("refs", "import", `${folder}/refs.json`, kv, "--record");
  };
  try {
    await Deno.writeFile(`${folder}/day.nc`, Uint8Array.of(10, 11, 12));
    expect((await importing(["day.nc", 0, 2])).text)
      .to.include("Published 2 references in 1 page")
      .and.include(`zarr-edge serve 'data=${kv}' --allow file://${folder}/\n`);
    expect((await importing(["day.nc", 1, 2])).code).to.equal(0);
    const failed = await importing(["day.nc", -1, 2]);
    expect([failed.code, failed.text.trim().split("\n").length]).to.eql([1, 1]);
    expect(failed.text).to.include('"t/0"').and.include("[-1,2]");

    expect((await cli("refs", "prune", kv, "--grace", "0")).text).to.include(
      "Deleted 1 old version\n",
    );
    expect(JSON.parse((await cli("get", kv, "t", "--allow", folder)).text).data).to.eql([11, 12]);
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
});

test("--sparse is the way through a Parquet folder with no record for an array", async () => {
  const folder = await Deno.makeTempDir();
  const array = { ...ZARRAY, fill_value: 7, compressor: null, filters: null };
  try {
    await Deno.mkdir(`${folder}/set.parq`);
    await Deno.writeTextFile(
      `${folder}/set.parq/.zmetadata`,
      JSON.stringify({ metadata: { "crs/.zarray": array }, record_size: 10 }),
    );
    const [refused, read] = await Promise.all(
      [[], ["--sparse"]].map((flags) => cli("get", `${folder}/set.parq`, "crs", ...flags)),
    );
    expect(refused.text).to.include("crs/refs.0.parq").and.include("--sparse");
    expect([refused.code, refused.printed]).to.eql([1, 0]);
    expect(JSON.parse(read.text).data).to.eql([7, 7]);
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
});
