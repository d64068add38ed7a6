import {
  isJsonArray,
  isJsonObject,
  type JsonObject,
  type JsonValue,
} from "../../format/json_value.ts";
import { parseJson } from "../../format/parse_json.ts";
import { stringifyJson } from "../../format/stringify_json.ts";
import { utf8 } from "../../support/bytes.ts";
import type { ArrayToBytesCodec, CodecContext } from "../codec.ts";
import { nestedListsCodec } from "./nested_lists.ts";

/** JSON as Python writes it, with bare `NaN` and `Infinity`: as strings they would be other data. */
function pythonJson(value: JsonValue): string {
  if (typeof value === "number" && !Number.isFinite(value)) return String(value);
  if (isJsonArray(value)) return `[${Array.from(value, pythonJson).join(",")}]`;
  if (!isJsonObject(value) || Object.getPrototypeOf(value) !== Object.prototype) {
    return stringifyJson(value);
  }
  const members = Object.keys(value).map((name) =>
    `${stringifyJson(name)}:${pythonJson(value[name])}`
  );
  return `{${members.join(",")}}`;
}

export function json2Codec(configuration: JsonObject, { spec }: CodecContext): ArrayToBytesCodec {
  const codec = nestedListsCodec(
    spec,
    (encoded) => parseJson(encoded, "the chunk"),
    (document) => utf8(pythonJson(document as JsonValue)),
  );
  return /^utf[-_]?8$/i.test(String(configuration.encoding ?? "utf-8"))
    ? codec
    : { ...codec, encode: undefined };
}
