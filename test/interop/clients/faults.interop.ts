// Clients turn "absent" into fill values. Whatever goes wrong behind the server must raise instead.
import { expect, rejects, test } from "../../harness/mod.ts";
import { CLIENTS, codeFor, runIn } from "./python_clients.ts";
import { Raised } from "./python_session.ts";
import { served, serveSources, SLOW } from "./sources.ts";

/** What the origin makes of its answer for a chunk, and the status that clients then report. */
const FAULTS = {
  failing: [() => new Response("", { status: 500 }), /Service Unavailable/],
  refusing: [() => new Response("", { status: 403 }), /Bad Gateway/],
  short: [(bytes, init) => new Response(cutShort(bytes), init), /Service Unavailable/],
  corrupt: [(bytes, init) => new Response(bytes.map((byte) => ~byte), init), /Unprocessable/],
};

function cutShort(bytes) {
  return new ReadableStream({
    start: (controller) => controller.enqueue(bytes.subarray(0, 5)),
    pull: (controller) => controller.close(),
  });
}

/** Serves the datasets as the mount `<fault>`, from an origin whose metadata is sound. */
async function withFaults(use) {
  const { url, folder } = await served();
  const origin = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const [, fault, path] = /^http:\/\/[^/]+\/(\w+)(.*)/.exec(request.url);
    const answer = await fetch(`${url}/raw/datasets${path}`, request);
    if (!FAULTS[fault] || !answer.ok || !/\/air\/(c\/|\d)/.test(path)) return answer;
    return FAULTS[fault][0](await answer.bytes(), answer);
  });
  const mounts = ["sound", ...Object.keys(FAULTS)]
    .map((fault) => [fault, { source: `http://127.0.0.1:${origin.addr.port}/${fault}` }]);
  const server = await serveSources("deno", folder, Object.fromEntries(mounts));
  try {
    await use(server);
  } finally {
    await server.close();
    await origin.shutdown();
  }
}

const READERS = { ...CLIENTS, xarray: { heading: "xarray", formats: ["v3", "v2"] } };

function impatientCode(client, url, format) {
  const code = codeFor(client, url, "air", format);
  return client.impatient ? code.replace(...client.impatient) : code;
}

test(
  "each Python client raises when the origin fails, refuses, stops short or is corrupt",
  async () => {
    await withFaults(async ({ url }) => {
      for (const client of Object.values(READERS)) {
        const places = client.formats.includes("v3")
          ? [["v3", "sharded", "v3"], ["v2", "n5", "v2"], ["raw", "sharded", "v3"]]
          : [["v2", "sharded", "v2"], ["v2", "n5", "v2"]];
        for (const [view, source, format] of places) {
          const read = (fault) =>
            runIn(
              client,
              impatientCode(client, `${url}/${view}/${fault}/${source}`, format),
              "values.shape",
            );
          expect(await read("sound")).to.eql([3, 5, 7]);
          for (const [fault, [, complaint]] of Object.entries(FAULTS)) {
            // As stored, corrupt bytes are passed on, and it is the client that finds them out.
            const cause = view === "raw" && fault === "corrupt" ? /checksum|DATA_LOSS/ : complaint;
            await rejects(read(fault), Raised, cause);
          }
        }
      }
    });
  },
  SLOW,
);

test("each Python client raises when its token has expired", async () => {
  const { withToken } = await served();
  const url = await withToken("v2", "datasets/sharded", new Date(Date.now() + 2000));
  await new Promise((resolve) => setTimeout(resolve, 2100));
  for (const client of Object.values(READERS)) {
    // zarr-python 2 takes any refusal of a group's metadata for its absence.
    const cause = client === CLIENTS.zarr2 ? "GroupNotFoundError" : "Unauthorized";
    await rejects(runIn(client, impatientCode(client, url, "v2")), Raised, cause);
  }
}, SLOW);

test("each Python client raises when the server goes away after the array was opened", async () => {
  const server = await serveSources("deno", (await served()).folder);
  const reads = [];
  try {
    for (const [name, client] of Object.entries(READERS)) {
      const code = impatientCode(client, `${server.url}/v2/datasets/sharded`, "v2");
      const [opening, reading] = code.split(/^(?=values = )/m);
      await runIn(client, `${opening}kept["${name}"] = globals()`);
      reads.push(() => runIn(client, `exec(${JSON.stringify(reading)}, kept["${name}"])`));
    }
  } finally {
    await server.close();
  }
  for (const read of reads) await rejects(read, Raised, /connect/i);
}, SLOW);
