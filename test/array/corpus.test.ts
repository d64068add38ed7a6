import { openArray, UnsupportedError } from "../../src/mod.ts";
import { ZipStore } from "../../src/stores/zip.ts";
import { joinKey } from "../../src/stores/keys.ts";
import { corpusEntries, corpusHash, loadCorpus } from "../harness/corpus.ts";
import { expect, rejects, test } from "../harness/mod.ts";

const undecodable = (entry) => entry.features.find((name) => ["pcodec", "zfpy"].includes(name));

async function* corpusArrays(isWanted) {
  const entries = (await corpusEntries())
    .filter((entry) => !["kerchunk", "icechunk"].includes(entry.format) && isWanted(entry));
  for (const [name, inStore] of Map.groupBy(entries, (entry) => entry.store)) {
    const files = await loadCorpus(name);
    for (const entry of inStore) {
      const open = () =>
        entry.format === "zip"
          ? openArray(new ZipStore(files, name), entry.path)
          : openArray(files, joinKey(name, entry.path));
      yield { entry, open };
    }
  }
}

test("all 351 corpus arrays give the manifest's shape and hash", async () => {
  const failures = [];
  let count = 0;
  for await (const { entry, open } of corpusArrays((entry) => !undecodable(entry))) {
    count++;
    try {
      const { data, shape } = await (await open()).get();
      expect(shape).to.deep.equal(entry.shape);
      expect(await corpusHash(data), "hash").to.equal(entry.sha256);
    } catch (error) {
      failures.push(`${entry.store} ${entry.path}: ${error}`);
    }
  }
  if (failures.length > 0) throw new Error(failures.join("\n"));
  expect(count).to.equal(351);
});

test("the pcodec and zfpy arrays open, and reading them names the codec", async () => {
  let count = 0;
  for await (const { entry, open } of corpusArrays(undecodable)) {
    count++;
    const array = await open();
    expect(array.shape).to.deep.equal(entry.shape);
    await rejects(array.get(), UnsupportedError, undecodable(entry));
  }
  expect(count).to.equal(4);
});
