import { smoothField, WORKLOAD } from "../../bench/support/workload.ts";
import { bytesOf, concat } from "../../src/support/bytes.ts";
import {
  ANY_SIZE,
  codecFor,
  exactly,
  expectBytes,
  onPath,
  PATHS,
  sample,
  SAMPLES,
} from "../codecs/bytes_to_bytes/support.ts";
import { expect, test } from "../harness/mod.ts";
import { python } from "../harness/python.ts";

/** Has each side decode what the other encodes, and returns our size over theirs for each job. */
async function exchange(jobs) {
  const folder = await Deno.makeTempDir();
  const paths = Object.keys(PATHS);
  try {
    const sizes = [];
    for (const [number, { configuration, width, data, path }] of jobs.entries()) {
      await Deno.writeFile(`${folder}/${number}`, data);
      const codec = await codecFor(configuration, width);
      const ours = await onPath(path ?? paths[number % 3], () => codec.encode?.(data));
      if (ours) await Deno.writeFile(`${folder}/${number}.ours`, ours);
      sizes.push(ours?.length);
    }
    const listed = jobs.map(({ configuration, width, name }, i) => ({
      configuration,
      width,
      name,
      input: `${i}`,
    }));
    const text = JSON.stringify(
      listed,
      (_, value) => typeof value === "bigint" ? `${value}` : value,
    );
    await Deno.writeTextFile(`${folder}/jobs.json`, text);
    await python("test/interop/compressors.py", [folder]);
    for (const [number, { configuration, width, data, name }] of jobs.entries()) {
      const theirs = await Deno.readFile(`${folder}/${number}.theirs`);
      const codec = await codecFor(configuration, width);
      for (const [i, path] of paths.entries()) {
        const label = `${Deno.inspect(configuration)} of ${name} on the ${path} path`;
        const bounds = (number + i) % 2 ? exactly(data.length) : ANY_SIZE;
        const decoded = await onPath(path, () => codec.decode(theirs, bounds)).catch((cause) => {
          throw new Error(`Cannot decode ${label}`, { cause });
        });
        expectBytes(decoded, data, label);
      }
      sizes[number] /= theirs.length;
    }
    return sizes;
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

const COUNTS = [1, 7, 40, 129, 1000, 4096, 20_011, 70_000, 300_001];
const KINDS = Object.keys(SAMPLES);

/** Each configuration on `rounds` inputs, which step through the kinds, sizes and widths. */
function jobsFor(configurations, rounds, widths = [1]) {
  return configurations.flatMap((configuration, index) =>
    Array.from({ length: rounds }, (_, round) => {
      const step = index * 7 + round;
      const kind = KINDS[(step + Math.floor(round / 18)) % KINDS.length];
      const width = configuration.elementsize ?? widths[step % widths.length];
      const size = Math.ceil(COUNTS[(step + Math.floor(step / 18)) % COUNTS.length] / width) *
        width;
      return {
        configuration,
        width,
        data: sample(kind, size, step),
        name: `${size} bytes of ${kind}`,
      };
    })
  );
}

const levels = (id, list, more = {}) => list.map((level) => ({ id, level, ...more }));
const bloscs = (names, clevels, blocksizes = [0]) =>
  names.flatMap((cname) =>
    clevels.flatMap((clevel) =>
      blocksizes.flatMap((blocksize) =>
        [0, 1, 2].map((shuffle) => ({ id: "blosc", cname, clevel, shuffle, blocksize }))
      )
    )
  );
const BLOSC_NAMES = ["blosclz", "lz4", "lz4hc", "zlib", "zstd"];

test("numcodecs and we read each other's zstd", async () => {
  await exchange(
    jobsFor([
      ...levels("zstd", [-7, 0, 1, 5, 9]),
      ...levels("zstd", [2, 13, 19], { checksum: true }),
    ], 36),
  );
});

test("numcodecs and we read each other's gzip, zlib and lz4", async () => {
  const lz4s = [-1, 1, 20].map((acceleration) => ({ id: "lz4", acceleration }));
  await exchange(
    jobsFor([...levels("gzip", [0, 1, 9]), ...levels("zlib", [-1, 1, 4]), ...lz4s], 27),
  );
});

test("numcodecs and we read each other's blosc", async () => {
  const configurations = [...bloscs(BLOSC_NAMES, [1, 5], [0, 1000]), ...bloscs(["lz4"], [0, 9])];
  await exchange(jobsFor(configurations, 10, [1, 2, 3, 4, 8, 16, 17, 24, 255, 300, 2]));
});

test("numcodecs and we agree on checksums and shuffle", async () => {
  const checksums = ["crc32", "crc32c", "adler32"].flatMap((
    id,
  ) => [{ id }, { id, location: "start" }, { id, location: "end" }]);
  const shuffles = [1, 2, 3, 4, 8, 16].map((elementsize) => ({ id: "shuffle", elementsize }));
  await exchange(jobsFor([...checksums, { id: "fletcher32" }, ...shuffles], 18));
});

test("we read numcodecs' bz2 and lzma", async () => {
  const delta = (dist) => ({ id: 3, dist });
  const lzma1 = { id: 2n ** 62n + 1n, preset: 1 };
  await exchange(jobsFor([
    ...levels("bz2", [1, 9]),
    ...[0, 1, 4, 10].map((check) => ({ id: "lzma", format: 1, check, preset: 1 })),
    {
      id: "lzma",
      format: 1,
      filters: [delta(2), delta(256), { id: 33, preset: 0, lc: 1, lp: 2, pb: 4 }],
    },
    { id: "lzma", format: 2, preset: 4 },
    { id: "lzma", format: 3, filters: [delta(4), { id: 33, preset: 1 }] },
    { id: "lzma", format: 3, filters: [delta(1), { ...lzma1, lc: 0, lp: 4, pb: 0 }] },
    { id: "lzma", format: 3, filters: [lzma1] },
  ], 12));
});

test("numcodecs and we read each other's chunks of several megabytes", async () => {
  const part = concat(KINDS.map((kind) => sample(kind, 500_000)));
  const data = concat([part, part, part.slice(1)]);
  const configurations = [...levels("zstd", [1, 6]), { id: "lz4" }, { id: "blosc" }, {
    id: "gzip",
  }];
  await exchange(
    configurations.map((configuration) => ({
      configuration,
      width: 1,
      data,
      path: "wasm",
      name: "a mix",
    })),
  );
});

test("the workload is at most 15% larger than numcodecs makes it", async () => {
  const [depth, height, width] = WORKLOAD.chunkShape;
  const field = smoothField([depth, height, WORKLOAD.shape[2]]);
  const rows = Array.from(
    { length: depth * height },
    (_, row) => field.subarray(row * WORKLOAD.shape[2] + 2 * width),
  );
  const data = concat(rows.map((row) => bytesOf(row.subarray(0, width))));
  const jobs = [
    ...levels("zstd", [-5, 0, 1, 2, 4, 5, 7, 9, 11, 12, 13, 16, 19, 22]),
    ...["gzip", "zlib"].flatMap((id) => levels(id, [1, 5, 9])),
    { id: "lz4" },
    ...bloscs(BLOSC_NAMES, [1, 5, 9]),
  ].flatMap((configuration) =>
    ["native", "wasm"].map((path) => ({
      configuration,
      width: 2,
      data,
      path,
      name: "the workload",
    }))
  );
  const ratios = await exchange(jobs);
  for (const [i, { configuration, path }] of jobs.entries()) {
    expect(ratios[i], `${JSON.stringify(configuration)} on the ${path} path`).to.be.below(1.15);
  }
});
