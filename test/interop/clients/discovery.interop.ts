// Clients find a group's members by listing. No source has consolidated metadata, and the
// clients are told not to use that of the views.
import { expect, test } from "../../harness/mod.ts";
import { snippet } from "./documented.ts";
import { CLIENTS, runIn, viewsIn } from "./python_clients.ts";
import { inPython } from "./python_session.ts";
import { arraysOf, served, SLOW } from "./sources.ts";

/** The first value of each array that the client finds, by name. */
function discover(client, url) {
  const [opening] = snippet(client.heading, url).split(/^array = /m);
  const code = client === CLIENTS.zarr2
    ? opening
    : opening.replace('mode="r"', 'mode="r", use_consolidated=False');
  return runIn(client, code, "{name: array[0, 0, 0].item() for name, array in group.arrays()}");
}

function firstValues(expected, source) {
  return Object.fromEntries(arraysOf(expected, source).map(([name, { data }]) => [name, data[0]]));
}

for (
  const [name, form] of [["fsspec", "HTML"], ["zarr2", "HTML"], ["obstore", "PROPFIND"], [
    "s3fs",
    "S3",
  ]]
) {
  const client = CLIENTS[name];
  test(`${name} finds members by ${form}, under a token too`, async () => {
    const { url, withToken, expected } = await served();
    for (const [view, source] of viewsIn(client.formats)) {
      const found = await discover(client, `${url}/${view}/${source}`);
      expect(found, `${view}/${source}`).to.eql(firstValues(expected, source));
    }
    expect(await discover(client, await withToken("v2", "n5"))).to.eql(firstValues(expected, "n5"));
  }, SLOW);

  test(`${name} finds members whose names need escaping`, async () => {
    const { url, expected } = await served();
    for (const [view] of viewsIn(client.formats, ["names"])) {
      const found = Object.entries(await discover(client, `${url}/${view}/names`));
      // fsspec takes a link for the name, so it shows the escapes that a link cannot do without.
      const unescaped = found.map((
        [name, value],
      ) => [form === "HTML" ? decodeURIComponent(name) : name, value]);
      expect(Object.fromEntries(unescaped), view).to.eql(firstValues(expected, "names"));
      expect(found.map(([name]) => name)).to.include.members([
        "a b",
        "température",
        "a+b=c",
        "12:00",
        "http_status",
      ]);
    }
  }, SLOW);
}

test(
  "obstore, given the group's own URL, finds members by the view's consolidated metadata",
  async () => {
    const { url, expected } = await served();
    for (const view of ["v3", "v2"]) {
      const code = `import zarr, obstore
store = obstore.store.HTTPStore.from_url("${url}/${view}/names", client_options={"allow_http": True})
group = zarr.open_group(zarr.storage.ObjectStore(store, read_only=True), mode="r")`;
      const found = await inPython(
        "main",
        code,
        "{name: array[0, 0, 0].item() for name, array in group.arrays()}",
      );
      expect(found, view).to.eql(firstValues(expected, "names"));
    }
  },
  SLOW,
);

test("boto3 pages through a listing and gets each object, with a dummy signature", async () => {
  const { url, folder } = await served();
  const code = `import boto3, pathlib
s3 = boto3.client("s3", "us-east-1", endpoint_url="${url}/raw", aws_access_key_id="x", aws_secret_access_key="x")
pages = list(s3.get_paginator("list_objects_v2").paginate(Bucket="names", PaginationConfig={"PageSize": 7}))
listed = [(o["Key"], o["Size"], s3.get_object(Bucket="names", Key=o["Key"])["Body"].read().hex()) for page in pages for o in page["Contents"]]
top = pathlib.Path("${folder}/names")
stored = sorted((str(f.relative_to(top)), f.stat().st_size, f.read_bytes().hex()) for f in top.rglob("*") if f.is_file())`;
  const [pages, listed, stored] = await inPython("main", code, "len(pages), listed, stored");
  expect(pages).to.be.above(5);
  expect(listed).to.eql(stored);
}, SLOW);

test(
  "fsspec finds a member that starts as a URL does, in a group whose name is escaped",
  async () => {
    const { withToken } = await served();
    const code = `import zarr
group = zarr.open_group("${await withToken("raw", "nested")}", mode="r")["a b"]`;
    expect(await inPython("main", code, "[array[:].tolist() for _, array in group.arrays()]")).to
      .eql([[1, 2]]);
  },
  SLOW,
);
