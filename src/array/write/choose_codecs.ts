import { UnsupportedError } from "../../errors.ts";
import { hasByteOrder } from "../../format/byte_order.ts";
import { bytesCodec, codecId } from "../../format/codec_specs.ts";
import { type DataType, itemSize } from "../../format/data_type.ts";
import type { JsonValue } from "../../format/json_value.ts";
import { mergeJson } from "../../format/merge_json.ts";
import type { CodecSpec, Format } from "../../format/metadata.ts";
import { n5BlockCodec } from "../../format/n5/parse_n5.ts";
import { portableFilters } from "../../format/numcodecs_filters.ts";
import { dtypeToJson } from "../../format/v2/dtype.ts";
import { codecSpecsToJson, parseCodecSpecs } from "../../format/v3/codecs.ts";
import { parseDataType } from "../../format/v3/data_type.ts";
import type { CreateArrayOptions } from "./create_array_options.ts";
import { type CodecPlace, namedCodec } from "./named_codec.ts";
import { refuseWrite } from "./to_elements.ts";

const LIST_CODECS: Readonly<Record<string, string>> = {
  string: "vlen-utf8",
  bytes: "vlen-bytes",
  object: "numcodecs.json2",
};

/** A filter with the types spelled out that numcodecs requires, and the type of its output. */
function typedFilter(filter: CodecSpec, input: DataType, path: string): [CodecSpec, DataType] {
  const portable = portableFilters([filter], input);
  if (portable) return [portable.filters[0], portable.output];
  const { name, configuration = {} } = filter;
  if (name === "cast_value") return [filter, parseDataType(configuration.data_type, path)];
  const needsType = ["delta", "categorize"].includes(codecId(filter));
  return [
    needsType
      ? { name, configuration: mergeJson({ dtype: dtypeToJson(input) }, configuration) }
      : filter,
    input,
  ];
}

function composedChain(
  path: string,
  format: Format,
  dataType: DataType,
  options: CreateArrayOptions,
): CodecSpec[] {
  const { compressor = format === "n5" ? "gzip" : "zstd" } = options;
  let current = dataType;
  const place = (): CodecPlace => ({
    path,
    format,
    elementSize: itemSize(current) ?? 1,
  });
  const filters = [options.filters ?? []].flat().map((choice) => {
    const [filter, output] = typedFilter(namedCodec(choice, place()), current, path);
    current = output;
    return filter;
  });
  const compressors = [compressor].flat().filter((choice) => choice !== null && choice !== "none")
    .map((choice) => namedCodec(choice, place()));
  if (format === "n5") {
    if (filters.length === 0 && compressors.length <= 1) {
      return [n5BlockCodec(compressors[0], dataType)];
    }
    throw new UnsupportedError(`Cannot create "${path}": N5 has one compressor, and no filters`, {
      key: path,
    });
  }
  const serializerOf = (type: DataType): CodecSpec =>
    Object.hasOwn(LIST_CODECS, type.name)
      ? { name: LIST_CODECS[type.name] }
      : bytesCodec(hasByteOrder(type) ? "little" : undefined);
  if (format === 3) return [...filters, serializerOf(current), ...compressors];
  // Zarr v2 runs its filters on bytes, and has F order as its one transpose.
  const end = filters.findIndex(({ name }) => name !== "transpose");
  const transposes = filters.splice(0, end < 0 ? filters.length : end);
  return [...transposes, serializerOf(dataType), ...filters, ...compressors];
}

/** The codecs of one chunk, from `codecChain` or else from `filters` and `compressor`. */
export function chooseCodecs(
  path: string,
  format: Format,
  dataType: DataType,
  options: CreateArrayOptions,
): CodecSpec[] {
  const { codecChain, filters, compressor } = options;
  if (codecChain === undefined) return composedChain(path, format, dataType, options);
  if (filters !== undefined || compressor !== undefined) {
    refuseWrite(
      { path },
      `"codecChain" is the whole list, so it takes no "filters" or "compressor"`,
    );
  }
  // Readers that keep to the specification refuse `bytes` without a byte order.
  return parseCodecSpecs(codecChain as unknown as JsonValue, path, "codecChain")
    .map((codec) =>
      codec.name === "bytes" && !codec.configuration?.endian ? bytesCodec("little") : codec
    );
}

export function shardingCodec(
  chunkShape: readonly number[],
  codecs: readonly CodecSpec[],
): CodecSpec {
  return {
    name: "sharding_indexed",
    configuration: {
      chunk_shape: chunkShape,
      codecs: codecSpecsToJson(codecs),
      index_codecs: codecSpecsToJson([bytesCodec("little"), { name: "crc32c" }]),
      index_location: "end",
    },
  };
}
