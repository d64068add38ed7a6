import { ZipStore } from "../../src/stores/zip.ts";
import { joinKey } from "../../src/support/keys.ts";
import { corpusEntries, loadCorpus } from "./corpus.ts";

/** The codec of a corpus array that is served but not decoded, if it has one. */
export const undecodable = (entry) =>
  entry.features.find((name) => ["pcodec", "zfpy"].includes(name));

/** The corpus's Zarr and N5 arrays that pass `isWanted`, each with its store and its path there. */
export async function* corpusArrays(isWanted) {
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
