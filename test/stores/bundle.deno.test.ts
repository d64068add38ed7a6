import { build } from "esbuild";
import { expect, test } from "../harness/mod.ts";
import { root } from "../harness/project.ts";

const LIBRARIES = {
  HttpStore: [],
  KvStore: [],
  MemoryStore: [],
  R2Store: [],
  S3Store: ["aws4fetch"],
  UnstorageStore: [],
  ZipStore: ["fflate"],
};

test("a program that imports one store bundles no codec, no Hono and no other store's library", async () => {
  for (const [name, libraries] of Object.entries(LIBRARIES)) {
    const { metafile } = await build({
      absWorkingDir: root,
      stdin: { contents: `export { ${name} } from "./src/stores/mod.ts";`, resolveDir: root },
      bundle: true,
      format: "esm",
      write: false,
      metafile: true,
    });
    const inputs = Object.entries(Object.values(metafile.outputs)[0].inputs);
    const others = inputs.filter(([, { bytesInOutput }]) => bytesInOutput > 0)
      .map(([path]) => /.*node_modules\/([^/]+)/.exec(path)?.[1] ?? path)
      .filter((path) => !/^src\/(stores\/|support\/|errors\.ts)/.test(path));
    expect(others, name).to.eql(libraries);
  }
});
