import { existsSync, readdirSync } from "node:fs";
import { createToken } from "../../src/edge/mod.ts";
import { consolidateMetadata, NotFoundError, openArray } from "../../src/mod.ts";
import { FileStore } from "../../src/stores/file.ts";
import { HttpStore } from "../../src/stores/mod.ts";
import { countingArray, valuesOf } from "../array/copy/fixtures.ts";
import { secret } from "../edge/fixtures.ts";
import { expect, rejects, test } from "../harness/mod.ts";
import { launchers, root } from "../harness/project.ts";
import { startServer } from "../harness/start_server.ts";

function start(args, { runtime = "deno", env } = {}) {
  const [command, ...flags] = launchers[runtime];
  return new Deno.Command(command, {
    args: [...flags, "src/cli/main.ts", "copy", ...args],
    cwd: root,
    env,
    stdout: "piped",
    stderr: "piped",
  }).spawn();
}

async function copy(args, options) {
  const { code, stdout, stderr } = await start(args, options).output();
  return `${code} ${new TextDecoder().decode(code === 0 ? stdout : stderr)}`;
}

const withSource = (run) => async () => {
  const folder = await Deno.makeTempDir();
  try {
    const source = await countingArray(
      { shape: [6, 4], chunkShape: [1, 2], format: 2 },
      "air",
      new FileStore(`${folder}/in`),
    );
    await consolidateMetadata(source);
    await run(folder, await valuesOf(source, "air"));
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
};

test(
  "copy converts on Deno and Bun, and refuses in one line",
  withSource(async (folder, values) => {
    const ends = [`${folder}/in`, `${folder}/out`];
    expect(
      await copy([...ends, "--chunks", "2,2", "--shards", "4,4", "--compressor", "blosc-lz4:9"]),
    ).to.match(/^0 Copied 1 array and 1 group: .* in 2 objects\n$/);
    expect((await openArray(new FileStore(ends[1]), "air")).shardShape).to.eql([4, 4]);
    await Deno.symlink(ends[0], `${folder}/link`);
    const refusals = [
      [ends, /^1 .*pass --overwrite\n$/],
      [[ends[0], `${folder}/link/air/new`], /^2 .*inside/],
      [[ends[0], folder, "--overwrite"], /^2 .*holds it/],
      [[...ends, "--chunks", "2x2"], /^2 .*"2x2"/],
      [[...ends, "--compressor", "zsdt"], /^2 .*did you mean zstd/],
    ];
    for (const [args, pattern] of refusals) {
      expect(await copy(args, { runtime: "bun" })).to.match(pattern);
    }
    expect(
      await copy([...ends, "--format", "n5", "--path", "air", "--overwrite"], { runtime: "bun" }),
    ).to.match(/^0 /);
    expect(await valuesOf(new FileStore(ends[1]))).to.eql(values);
  }),
);

test(
  "copy uploads to a worker's /raw with ZARR_EDGE_TOKEN",
  withSource(async (folder, values) => {
    const mounts = { data: { source: "r2://DATA", writable: true } };
    const server = await startServer("workerd", { mounts }, { env: { ZARR_EDGE_SECRET: secret } });
    try {
      const url = `${server.url.replace(/\/$/, "")}/raw/data/sets/air.zarr`;
      const args = [`${folder}/in`, url, "--shards", "3,4"];
      expect(await copy(args)).to.match(/^1 .*401/);
      const expires = new Date(Date.now() + 600_000);
      const env = {
        ZARR_EDGE_TOKEN: await createToken({
          secret,
          mount: "data",
          prefix: "sets",
          write: true,
          expires,
        }),
      };
      expect(await copy(args, { env })).to.match(/^0 /);
      expect(await copy(args, { env })).to.match(/^1 .*--overwrite/);
      expect(await copy([...args, "--chunks", "3,1", "--overwrite"], { env })).to.match(/^0 /);
      expect(await valuesOf(new HttpStore(url), "air")).to.eql(values);
    } finally {
      await server.close();
    }
  }),
);

test(
  "after kill -9, a copy from plain HTTP does not open, and resumes",
  withSource(async (folder, values) => {
    const stalled = Promise.withResolvers();
    const server = Deno.serve(
      { hostname: "127.0.0.1", port: 0, onListen() {} },
      async ({ url, method }) => {
        const path = folder + new URL(url).pathname;
        if (!existsSync(path) || Deno.statSync(path).isDirectory) {
          return new Response(null, { status: 404 });
        }
        if (method === "GET" && path.endsWith("5.1")) await stalled.promise;
        return new Response(await Deno.readFile(path), { headers: { etag: '"1"' } });
      },
    );
    const args = [`http://127.0.0.1:${server.addr.port}/in`, `${folder}/out`, "--format", "3"];
    const child = start(args);
    try {
      let hasEnded = false;
      const ended = child.output().then(() => hasEnded = true);
      while (!hasEnded && !existsSync(`${folder}/out/air/c/0/0`)) {
        await new Promise((resolve) => setTimeout(resolve, 20));
      }
      child.kill("SIGKILL");
      await ended;
      stalled.resolve();
      await rejects(openArray(new FileStore(args[1]), "air"), NotFoundError);
      expect(await copy(args)).to.match(/^0 .*from an earlier run/);
      expect(await valuesOf(new FileStore(args[1]), "air")).to.eql(values);
      expect(readdirSync(args[1], { recursive: true }).filter((name) => name.includes("zarr-edge")))
        .to.eql([]);
    } finally {
      stalled.resolve();
      await server.shutdown();
    }
  }),
);
