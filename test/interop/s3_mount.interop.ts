import { createHandlerFromConfig } from "../../src/edge/mod.ts";
import { S3Store } from "../../src/stores/s3.ts";
import { ARRAY, clientOf, problem, storeOf, textOf } from "../edge/fixtures.ts";
import { expect, test } from "../harness/mod.ts";
import { startS3 } from "./start_s3.ts";

test("an s3:// mount signs with the variables that it names, and a refusal is no absence", async () => {
  const s3 = await startS3("rclone");
  try {
    await storeOf({ "a b/zarr.json": ARRAY, "a b/c/0": "ab" }, new S3Store(s3.options));
    const mount = { source: `s3://${s3.bucket}/a b`, endpoint: s3.endpoint };
    const mounts = { m: mount, lab: { ...mount, credentials: "LAB" } };
    const lab = {
      LAB_ACCESS_KEY_ID: s3.env.AWS_ACCESS_KEY_ID,
      LAB_SECRET_ACCESS_KEY: "not-the-key",
    };
    const get = clientOf(createHandlerFromConfig({ mounts }, { ...s3.env, ...lab }));
    expect(await textOf(get("/v2/m/0"))).to.equal("ab");
    expect(await textOf(get("/raw/m/"))).to.include('href="c/"');
    await problem(get("/v2/m/1"), 404);
    expect(JSON.stringify(await problem(get("/v2/lab/0"), 502))).not.to.include("not-the-key");
  } finally {
    await s3.close();
  }
});
