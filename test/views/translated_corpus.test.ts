import { loadNode } from "../../src/array/load_node.ts";
import { chunkKey } from "../../src/format/chunk_key.ts";
import { openArray, UnsupportedError } from "../../src/mod.ts";
import { joinKey } from "../../src/stores/keys.ts";
import { ZipStore } from "../../src/stores/zip.ts";
import { v2View, v3View } from "../../src/views/mod.ts";
import { corpusEntries, corpusHash, loadCorpus } from "../harness/corpus.ts";
import { expect, test } from "../harness/mod.ts";

const undecodable = (entry) => entry.features.find((name) => ["pcodec", "zfpy"].includes(name));

async function* corpusArrays(isWanted) {
  const entries = (await corpusEntries())
    .filter((entry) => !["kerchunk", "icechunk"].includes(entry.format) && isWanted(entry));
  for (const [name, inStore] of Map.groupBy(entries, (entry) => entry.store)) {
    const files = await loadCorpus(name);
    const isZip = inStore[0].format === "zip";
    const store = isZip ? new ZipStore(files, name) : files;
    for (const entry of inStore) {
      yield { entry, store, path: isZip ? entry.path : joinKey(name, entry.path) };
    }
  }
}

// These are the limits that docs/views.md lists.
const CANNOT_SHOW = new Map([
  [v3View, [
    "Zarr v3 has no data type for arbitrary objects",
    'Zarr v3 has no sub-array fields, and "w" is one',
  ]],
  [v2View, []],
]);

for (const [view, reasons] of CANNOT_SHOW) {
  test(`the corpus gives the manifest's hashes through ${view.name}`, async () => {
    const [failures, refusals] = [[], []];
    let count = 0;
    for await (const { entry, store, path } of corpusArrays((entry) => !undecodable(entry))) {
      count++;
      try {
        const { data, shape } = await (await openArray(view(store), path)).get();
        expect([shape, await corpusHash(data)]).to.eql([entry.shape, entry.sha256]);
      } catch (error) {
        const reason = error instanceof UnsupportedError &&
          reasons.find((r) => error.message.endsWith(r));
        if (reason) refusals.push(reason);
        else failures.push(`${entry.store} ${entry.path}: ${error}`);
      }
    }
    if (failures.length > 0) throw new Error(failures.join("\n"));
    expect(refusals.sort()).to.eql(reasons);
    expect(count).to.equal(351);
  });

  test(`pcodec and zfpy chunks pass through ${view.name} as they are`, async () => {
    let count = 0;
    for await (const { entry, store, path } of corpusArrays(undecodable)) {
      count++;
      const [stored, shown] = await Promise.all([store, view(store)].map(async (source) => {
        const { keyEncoding, shape, codecs } = await loadNode(source, path);
        const chunk = await source.get(joinKey(path, chunkKey(keyEncoding, shape.map(() => 0))));
        return {
          codec: codecs.find(({ name }) => name.endsWith(undecodable(entry))),
          bytes: await chunk.bytes(),
        };
      }));
      expect(shown).to.eql(stored);
    }
    expect(count).to.equal(4);
  });
}
