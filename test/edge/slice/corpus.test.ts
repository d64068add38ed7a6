import { decodeBase64 } from "../../../src/support/bytes.ts";
import { corpusHash } from "../../harness/corpus.ts";
import { corpusArrays, undecodable } from "../../harness/corpus_arrays.ts";
import { expect, test } from "../../harness/mod.ts";
import { serve } from "../fixtures.ts";

const STRINGS = /^([<>|][USO]|string|variable_length_bytes)|fixed_length_utf32/;

test("all 351 corpus arrays give the manifest's hash through /slice", async () => {
  let count = 0;
  for await (const { entry, store, path } of corpusArrays((entry) => !undecodable(entry))) {
    const label = `${entry.store} ${entry.path}`;
    const isStrings = STRINGS.test(entry.dtype);
    const response = await serve(store)(
      encodeURI(`/slice/m/${path}?format=${isStrings ? "json" : "raw"}`),
    );
    expect(response.status, label).to.equal(200);
    const body = await (isStrings ? response.json() : response.bytes());
    const isBinary = isStrings && /bytes/.test(body.dataType.name ?? body.dataType);
    const values = !isStrings ? body : isBinary ? body.data.map(decodeBase64) : body.data;
    expect(await corpusHash(values), label).to.equal(entry.sha256);
    count++;
  }
  expect(count).to.equal(351);
});
