import { openArray } from "../../src/mod.ts";
import { importReferences, ReferenceStore } from "../../src/references/mod.ts";
import { corpusEntries, corpusHash, loadCorpus } from "../harness/corpus.ts";
import { expect } from "../harness/mod.ts";

/** Reads the corpus's kerchunk arrays from `files`, mounted directly and after import into `kv`. */
export async function expectCorpus(files, kv) {
  for (
    const under of ["derived-kerchunk", "cfdm/example_field_0.kerchunk", "cfdm/example_field_0.nc"]
  ) {
    await loadCorpus(under, files);
  }
  const entries = (await corpusEntries()).filter(({ format }) => format === "kerchunk");
  expect(entries).to.have.length(32);
  for (const [key, arrays] of Map.groupBy(entries, ({ store }) => store)) {
    await importReferences(files, key, kv, { path: key, url: "r2://DATA/", recordTargets: true });
    const imported = new ReferenceStore(kv, key, {
      allow: [{ prefix: "r2://DATA/", store: files }],
    });
    for (const store of [new ReferenceStore(files, key), imported]) {
      for (const { path, shape, sha256 } of arrays) {
        const result = await (await openArray(store, path)).get();
        expect([result.shape, await corpusHash(result.data)], `${key} ${path}`).to.eql([
          shape,
          sha256,
        ]);
      }
    }
  }
}
