import { importReferences, ReferenceStore } from "../../src/references/mod.ts";
import { MemoryStore } from "../../src/stores/memory.ts";
import { concat, encodeBase64, utf8 } from "../../src/support/bytes.ts";
import { readContract } from "../stores/contract.ts";
import { filesWith, served } from "./fixtures.ts";

const FORMS = {
  "inline data": (bytes) => [`base64:${encodeBase64(bytes)}`],
  "byte ranges": (
    bytes,
    name,
  ) => [[name, 3, bytes.length], concat([utf8("<<<"), bytes, utf8(">")])],
  "whole files": (bytes, name) => [[name], bytes],
};

for (const [form, refer] of Object.entries(FORMS)) {
  const filesOf = (objects) => {
    const [refs, files] = [{}, {}];
    Object.entries(objects).forEach(([key, bytes], i) => {
      const [reference, file = new Uint8Array()] = refer(bytes, `file ${i}`);
      [refs[key], files[`file ${i}`]] = [reference, file];
    });
    return filesWith({ version: 1, refs }, files);
  };
  readContract(
    `ReferenceStore of ${form}, mounted,`,
    async (objects) => new ReferenceStore(await filesOf(objects), "refs.json"),
  );
  readContract(`ReferenceStore of ${form}, imported,`, async (objects) => {
    const [files, kv] = [await filesOf(objects), new MemoryStore()];
    await importReferences(files, "refs.json", kv, {
      path: "set",
      url: "r2://DATA",
      recordTargets: true,
    });
    return served(kv, files);
  });
}
