// Zarr v2 runs these filters on bytes, after `bytes`, with the types that their settings name.
// Zarr v3 runs them on arrays, before it. The results agree while those types are the real ones.
import { codecId, isNumcodec, nameOfCodecId } from "./codec_specs.ts";
import { type DataType, numericKind } from "./data_type.ts";
import type { JsonValue } from "./json_value.ts";
import type { CodecSpec } from "./metadata.ts";
import { dtypeToJson, parseDtype } from "./v2/dtype.ts";

/** The settings that name each filter's input and output type. */
const TYPE_SETTINGS: ReadonlyMap<string, readonly string[]> = new Map([
  ["delta", ["dtype", "astype"]],
  ["fixedscaleoffset", ["dtype", "astype"]],
  ["quantize", ["dtype", "astype"]],
  ["astype", ["decode_dtype", "encode_dtype"]],
  ["bitround", []],
  ["packbits", []],
]);

export function isArrayFilter(codec: CodecSpec): boolean {
  return codec.name === "bitround" || (isNumcodec(codec) && TYPE_SETTINGS.has(codecId(codec)));
}

/** The little-endian number type that a setting names. */
function namedType(setting: JsonValue | undefined, usual: DataType): DataType | undefined {
  if (setting === undefined || setting === null) return usual;
  if (typeof setting !== "string") return undefined;
  const { dataType, endian } = parseDtype(setting, "filters");
  return endian !== "big" && numericKind(dataType) ? dataType : undefined;
}

/**
 * The filters with every type spelled out, as both versions read them, and the type of their
 * output. `undefined` where the versions would disagree on little-endian `input`.
 */
export function portableFilters(
  filters: readonly CodecSpec[],
  input: DataType,
): { filters: CodecSpec[]; output: DataType } | undefined {
  const portable: CodecSpec[] = [];
  let current = input;
  for (const filter of filters) {
    if (!isArrayFilter(filter) || !numericKind(current)) return undefined;
    const id = codecId(filter);
    const configuration = { ...filter.configuration };
    const [from, to] = TYPE_SETTINGS.get(id) ?? [];
    if (from) {
      const output = namedType(configuration[to], current);
      if (!output || namedType(configuration[from], current)?.name !== current.name) {
        return undefined;
      }
      configuration[from] = dtypeToJson(current);
      configuration[to] = dtypeToJson(output);
      current = output;
    } else if (id === "packbits") {
      if (current.name !== "bool") return undefined;
      current = { name: "uint8" };
    }
    portable.push({ name: nameOfCodecId(id), configuration });
  }
  return { filters: portable, output: current };
}

/** Whether a filter only rounds values in place, so that decoding it changes nothing. */
export function onlyRounds(codec: CodecSpec): boolean {
  const { dtype, astype } = codec.configuration ?? {};
  if (codec.name === "numcodecs.quantize") return (astype ?? dtype) === dtype;
  return codecId(codec) === "bitround";
}
