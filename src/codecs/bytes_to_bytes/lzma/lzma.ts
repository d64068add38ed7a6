// Python's `lzma`, as numcodecs uses it. The npm decoders compile WebAssembly on demand, which
// workerd forbids, or read one of these formats only.
import { isJsonArray, isJsonObject, type JsonObject } from "../../../format/json_value.ts";
import type { BytesToBytesCodec } from "../../codec.ts";
import { badSetting, integerSetting } from "../../configuration.ts";
import { ByteReader } from "../byte_reader.ts";
import { oversized } from "../corrupt.ts";
import { GrowingOutput } from "../growing_output.ts";
import { decodeLzma1, decodeLzma2, DELTA, LZMA2, unfilter, unsupportedFilter } from "./filters.ts";
import { decodeXz } from "./xz.ts";

type Format = (reader: ByteReader, output: GrowingOutput) => void | Promise<void>;

/** 2^62 + 1, less the 1 that a writer with doubles for numbers loses. */
const LZMA1 = 2 ** 62;
const RAW = 3;

function decodeAlone(reader: ByteReader, output: GrowingOutput): void {
  const properties = reader.byte();
  // The dictionary's size is of no use where the whole output is at hand.
  reader.skip(4);
  const size = reader.littleEndian(8);
  const isKnown = size < 2 ** 64;
  if (isKnown && size > output.bounds.maxSize) throw oversized(output.bounds.maxSize);
  decodeLzma1(reader, output, properties, isKnown ? size : Infinity);
}

const detectFormat: Format = (reader, output) =>
  reader.bytes[0] === 0xfd ? decodeXz(reader, output) : decodeAlone(reader, output);

/** A raw stream has no header, so the configuration must say how it was filtered. */
function rawFormat(configuration: JsonObject): Format {
  const { filters } = configuration;
  if (
    !isJsonArray(filters) || filters.length === 0 || filters.length > 4 ||
    !filters.every(isJsonObject)
  ) {
    throw badSetting(configuration, "filters", "a list of 1 to 4 filters");
  }
  const ids = filters.map((filter) => {
    if (typeof filter.id === "number" || typeof filter.id === "bigint") return filter.id;
    throw badSetting(filter, "id", "an integer");
  });
  const lastId = ids[ids.length - 1];
  if (![LZMA1, LZMA2].includes(Number(lastId))) throw unsupportedFilter(lastId);
  const unfilters = filters.slice(0, -1).map((filter, i) =>
    unfilter(
      Number(ids[i]),
      filter.id === DELTA
        ? integerSetting(filter, "dist", [1, 256], 1)
        : integerSetting(filter, "start_offset", [0, 2 ** 32 - 1], 0),
    )
  ).reverse();
  const last = filters[filters.length - 1];
  const bits = (name: string, usual: number): number => integerSetting(last, name, [0, 4], usual);
  const properties = (bits("pb", 2) * 5 + bits("lp", 0)) * 9 + bits("lc", 3);
  return (reader, output) => {
    if (last.id === LZMA2) decodeLzma2(reader, output);
    else decodeLzma1(reader, output, properties, Infinity);
    for (const undo of unfilters) undo(output.since(0));
  };
}

export function lzma(configuration: JsonObject): BytesToBytesCodec {
  const number = integerSetting(configuration, "format", [0, RAW], 1);
  const format = number === RAW
    ? rawFormat(configuration)
    : [detectFormat, decodeXz, decodeAlone][number];
  return {
    kind: "bytes-to-bytes",
    async decode(encoded, bounds): Promise<Uint8Array> {
      const output = new GrowingOutput(bounds);
      await format(new ByteReader(encoded), output);
      return output.since(0);
    },
  };
}
