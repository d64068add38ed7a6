// The arrays that the read and write benchmarks use.
import type { CodecSpec } from "../../src/mod.ts";
import { WORKLOAD } from "../support/workload.ts";

const bytes = (endian = "little") => ({ name: "bytes", configuration: { endian } });
const blosc = (cname: string, shuffle: string, typesize = 2) => ({
  name: "blosc",
  configuration: { cname, clevel: 5, shuffle, typesize, blocksize: 0 },
});
const lz4 = blosc("lz4", "shuffle");

function dataset(label: string, codecChain: CodecSpec[], changes = {}) {
  return { label, codecChain, dataType: "uint16" as "uint16" | "float32", ...WORKLOAD, ...changes };
}

export const DATASETS = {
  none: dataset("uncompressed", [bytes()]),
  lz4: dataset("blosc lz4, shuffle", [bytes(), lz4]),
  zstd: dataset("zstd", [bytes(), { name: "zstd", configuration: { level: 3, checksum: false } }]),
  gzip: dataset("gzip", [bytes(), { name: "gzip", configuration: { level: 5 } }]),
  bitshuffle: dataset("blosc zstd, bitshuffle", [bytes(), blosc("zstd", "bitshuffle")]),
  float32: dataset("float32, blosc lz4", [bytes(), blosc("lz4", "shuffle", 4)], {
    dataType: "float32",
    shape: [64, 512, 512],
    shardShape: [64, 256, 256],
  }),
  small: dataset("4 KiB chunks, blosc lz4", [bytes(), lz4], { chunkShape: [8, 16, 16] }),
  fortran: dataset("big-endian F order, blosc lz4", [
    { name: "transpose", configuration: { order: [2, 1, 0] } },
    bytes("big"),
    lz4,
  ]),
};

export type DatasetName = keyof typeof DATASETS;
