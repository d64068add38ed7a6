import {
  codecFor,
  exactly,
  expectBytes,
  onPath,
  PATHS,
} from "../../test/codecs/bytes_to_bytes/support.ts";
import { bytesOf } from "../../src/support/bytes.ts";
import { median } from "../support/statistics.ts";
import { smoothField, WORKLOAD } from "../support/workload.ts";

const CODECS = {
  "blosc lz4, shuffle": { id: "blosc", cname: "lz4", shuffle: 1 },
  "blosc zstd, bitshuffle": { id: "blosc", cname: "zstd", shuffle: 2 },
  "zstd 3": { id: "zstd", level: 3 },
  "gzip 5": { id: "gzip", level: 5 },
  crc32c: { id: "crc32c" },
};
const ROUNDS = 11;

const field = bytesOf(smoothField(WORKLOAD.chunkShape));

/** MB/s for a pass over `field`, after as many rounds to warm up. */
function speedOf(pass: () => void): string {
  const times = Array.from({ length: 2 * ROUNDS }, () => {
    const started = performance.now();
    pass();
    return performance.now() - started;
  });
  return (field.length / median(times.slice(ROUNDS)) / 1000).toFixed(0);
}

const rows = [];
for (const [label, configuration] of Object.entries(CODECS)) {
  for (const size of [field.length, 4096]) {
    const codec = await codecFor(configuration, 2);
    const chunks = Array.from(
      { length: field.length / size },
      (_, i) => field.subarray(i * size, (i + 1) * size),
    );
    const encoded = await Promise.all(chunks.map((chunk) => codec.encode(chunk)));
    const bounds = { ...exactly(size), borrow: true };
    const row = [label, `${size / 1024} KiB`, (size / encoded[0].length).toFixed(2)];
    for (const path of Object.keys(PATHS)) {
      await onPath(path, () => {
        expectBytes(codec.decode(encoded[0], bounds), chunks[0]);
        const decoding = speedOf(() => encoded.forEach((bytes) => codec.decode(bytes, bounds)));
        row.push(`${decoding} / ${speedOf(() => chunks.forEach((chunk) => codec.encode(chunk)))}`);
      });
    }
    rows.push(row);
  }
}
console.log(JSON.stringify(rows));
