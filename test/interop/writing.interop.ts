import { consolidateMetadata, createArray, openArray } from "../../src/mod.ts";
import { FileStore } from "../../src/stores/file.ts";
import { MemoryStore, S3Store } from "../../src/stores/mod.ts";
import { bytesOf, encodeBase64 } from "../../src/support/bytes.ts";
import { jsonAt } from "../array/write/fixtures.ts";
import { createShared, lostWrites } from "../array/write/rivals.ts";
import { runRivals } from "../array/write/run_rivals.ts";
import { expect, test } from "../harness/mod.ts";
import { python } from "../harness/python.ts";
import { startS3 } from "./start_s3.ts";

const ask = async (task, folder = "") =>
  JSON.parse(await python("test/interop/writing.py", [task, folder]));

async function inFolder(run) {
  const folder = await Deno.makeTempDir();
  try {
    await run(folder);
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

const asJson = (data) =>
  Array.isArray(data)
    ? data.map((item) => typeof item === "string" ? item : [...item])
    : encodeBase64(bytesOf(data));

test(
  "zarr-python and tensorstore read what we create and append, and we read theirs",
  () =>
    inFolder(async (folder) => {
      const cases = await ask("write", folder);
      for (const { name, options, libraries, values } of cases) {
        let read;
        for (const library of libraries) {
          const theirs = await openArray(new FileStore(`${folder}/${library}/${name}`));
          read = await theirs.get();
          expect(asJson(read.data), `${library} ${JSON.stringify(options)}`).to.eql(values);
          await theirs.append(read);
        }
        await (await createArray(new FileStore(`${folder}/ours/${name}`), "", options)).set(
          null,
          read,
        );
      }
      const problems = await ask("check", folder);
      expect(problems.filter(Boolean).join("\n")).to.equal("");
      expect(problems.length).to.be.above(2 * cases.length).and.above(500);
    }),
  { timeout: 300_000 },
);

test("a new array's metadata is what zarr-python would write", async () => {
  for (
    const { options, file, document: { storage_transformers: _, ...expected } } of await ask(
      "defaults",
    )
  ) {
    const store = new MemoryStore();
    await createArray(store, "", options);
    expect(await jsonAt(store, file), JSON.stringify(options)).to.eql(expected);
  }
});

test("zarr-python sees later changes in consolidated metadata", () =>
  inFolder(async (folder) => {
    for (const format of [3, 2]) {
      const store = new FileStore(`${folder}/${format}`);
      const options = { shape: [2], dataType: "int8", format };
      const array = await createArray(store, "g/a", options);
      await consolidateMetadata(store);
      await array.resize([5]);
      await createArray(store, "h/i/b", { ...options, attributes: { unit: "°C" } });
    }
    const group = [null, {}];
    const tree = {
      g: group,
      h: group,
      "h/i": group,
      "g/a": [[5], {}],
      "h/i/b": [[2], { unit: "°C" }],
    };
    expect(await ask("consolidated", folder)).to.eql([tree, tree]);
  }));

test("16 processes that write one shard and append to one array on S3 lose nothing", async () => {
  const server = await startS3("moto");
  try {
    const store = new S3Store(server.options);
    await createShared(store);
    await runRivals(server.options);
    expect(await lostWrites(store)).to.eql([]);
  } finally {
    await server.close();
  }
});
