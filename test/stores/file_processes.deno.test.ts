import fs from "node:fs";
import { FileStore } from "../../src/stores/file.ts";
import { LostLock, withFileLock } from "../../src/stores/file/file_lock.ts";
import { utf8 } from "../../src/support/bytes.ts";
import { expect, rejects, test } from "../harness/mod.ts";
import { launchers } from "../harness/project.ts";
import { namesIn, textAt } from "./contract.ts";

async function startWriter(runtime, ...task) {
  const [command, ...args] = [...launchers[runtime], "test/stores/file_writer.ts", ...task];
  const child = new Deno.Command(command, { args, stdin: "piped", stdout: "piped" }).spawn();
  await child.stdout.getReader().read();
  return child;
}

function it(name, run) {
  test(`FileStore ${name}`, async () => {
    const root = await Deno.makeTempDir();
    await run(root, new FileStore(root)).finally(() => Deno.remove(root, { recursive: true }));
  });
}

it("loses nothing to 16 writer processes, on Deno and Bun at once", async (root, store) => {
  const writers = await Promise.all(
    Array.from({ length: 16 }, (_, i) => startWriter(i % 4 ? "bun" : "deno", root, "add", "10")),
  );
  await Promise.all(writers.map((writer) => writer.stdin.close()));
  for (const writer of writers) expect((await writer.status).code).to.equal(0);
  expect(Number(await textAt(store, "d/count"))).to.equal(160);
  expect(fs.readdirSync(`${root}/d`)).to.eql(["count"]);
});

it("takes the lock of a writer that was killed", async (root, store) => {
  const { etag } = await store.put("d/count", utf8("old"));
  const holder = await startWriter("bun", root, "hold");
  holder.kill("SIGKILL");
  await holder.status;
  expect(fs.readdirSync(`${root}/d`)).to.have.length(2);
  expect([await namesIn(store, "d"), await textAt(store, "d/count")]).to.eql([["d/count"], "old"]);
  await store.put("d/count", utf8("new"), { ifMatch: etag });
  expect([fs.readdirSync(`${root}/d`), await textAt(store, "d/count")]).to.eql([["count"], "new"]);
});

it("lets no writer commit once its lock has been taken", async (root, store) => {
  await store.put("d/count", utf8("0"));
  const target = `${root}/d/count`;
  const pausedWhileAnotherWrites = (token) => {
    const [command, ...args] = [...launchers.bun, "test/stores/file_writer.ts", root, "add", "1"];
    new Deno.Command(command, { args, stdin: "null" }).outputSync();
    fs.renameSync(token, target);
  };
  const prepare = (token) => fs.writeFileSync(token, "stale");
  await rejects(withFileLock(target, prepare, pausedWhileAnotherWrites), LostLock);
  expect(Number(await textAt(store, "d/count"))).to.equal(1);
});

it("takes a file that it may not read, and a pipe, for faults", async (root) => {
  fs.mkdirSync(`${root}/shut`, { mode: 0 });
  await new Deno.Command("mkfifo", { args: [`${root}/pipe`] }).output();
  await rejects(new FileStore(root).get("pipe"), Error, "not a file");
  // The superuser may read anything, so that check is made as nobody.
  fs.chmodSync(root, 0o755);
  const script = `
    import { FileStore } from "./src/stores/file.ts";
    if (process.getuid() === 0) process.setuid(65534);
    console.log(await new FileStore(${JSON.stringify(root)}).get("shut/a").catch(String));`;
  const { stdout } = await new Deno.Command(launchers.bun[0], { args: ["-e", script] }).output();
  fs.chmodSync(`${root}/shut`, 0o755);
  expect(new TextDecoder().decode(stdout)).to.match(/^StoreError: .*EACCES/);
});
