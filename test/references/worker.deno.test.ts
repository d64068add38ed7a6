import { createToken } from "../../src/edge/mod.ts";
import { pruneReferences } from "../../src/references/mod.ts";
import { HttpStore } from "../../src/stores/http.ts";
import { expect, test } from "../harness/mod.ts";
import { startWorkerd } from "../harness/workerd.ts";
import { DIGITS, manyChunks, publish } from "./fixtures.ts";

test("a read that died with its request does not hold up the next request", async () => {
  const worker = await startWorkerd("test/references/dying_request_worker.ts");
  const text = async (path) => (await fetch(worker.url + path)).text();
  try {
    for (const ending of ["index", "/0", "digits"]) {
      expect(await text(`/leave?${ending}`)).to.equal("left");
      expect(await text("/"), ending).to.equal("1");
    }
  } finally {
    await worker.close();
  }
});

test("references go into a worker's KV through its PUT route, and are served from R2", async () => {
  const secret = "a secret for this test alone";
  const mounts = {
    refs: { source: "kv://REFS", access: "token", writable: true, maxAge: 0 },
    data: { source: "r2://DATA", access: "token", writable: true },
    sst: { source: "kv://REFS/set", allow: ["r2://DATA/"], maxAge: 0 },
  };
  const worker = await startWorkerd("workers/cloudflare.ts", {
    kvNamespaces: ["REFS"],
    r2Buckets: ["DATA"],
    bindings: { ZARR_EDGE: JSON.stringify({ mounts }), ZARR_EDGE_SECRET: secret },
  });
  const writable = async (mount) => {
    const token = await createToken({
      secret,
      mount,
      write: true,
      expires: new Date(Date.now() + 600_000),
    });
    return new HttpStore(`${worker.url}/raw/${mount}`, { token });
  };
  const answer = async (key) => {
    const response = await fetch(`${worker.url}/raw/sst/${key}`);
    const text = await response.text();
    return response.ok ? text : response.status;
  };
  try {
    const kv = await writable("refs");
    await (await writable("data")).put("digits", DIGITS);
    const first = await publish(kv, manyChunks(10));
    expect([await answer("a/1"), await answer("a/10")]).to.eql(["1", 404]);

    const { version } = await publish(kv, manyChunks(9000, 5));
    await kv.delete(`set/${version}/2`);
    expect([await answer("a/1"), await answer("a/999"), await answer("a/999")]).to.eql([
      "6",
      503,
      503,
    ]);
    expect(await pruneReferences(kv, { path: "set", grace: 0 })).to.eql([first.version]);
    expect(await kv.head(`set/${first.version}/0`)).to.equal(undefined);
  } finally {
    await worker.close();
  }
});
