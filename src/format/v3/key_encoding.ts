import { UnsupportedError } from "../../errors.ts";
import { isKey } from "../../support/keys.ts";
import type { Field } from "../field.ts";
import { chunkKey } from "../chunk_key.ts";
import type { JsonValue } from "../json_value.ts";
import type { ChunkKeyEncoding } from "../metadata.ts";
import { readExtension } from "./extension.ts";

export function readKeyEncoding(field: Field): ChunkKeyEncoding {
  const { name, configuration } = readExtension(field);
  if (name === "default" || name === "v2") {
    const separator = configuration.member("separator");
    const usual = name === "default" ? "/" : ".";
    return { name, separator: separator.isEmpty ? usual : separator.oneOf("/", ".") };
  }
  if (name !== "suffix") field.unsupported(`the chunk key encoding "${name}"`);
  const suffix = configuration.member("suffix");
  const base = readKeyEncoding(configuration.member("base_encoding"));
  const encoding: ChunkKeyEncoding = { name: "suffix", suffix: suffix.string(), base };
  if (!isKey(chunkKey(encoding, [0]))) {
    suffix.invalid("text that keeps keys inside the array");
  }
  return encoding;
}

export function keyEncodingToJson(encoding: ChunkKeyEncoding): JsonValue {
  const { name } = encoding;
  if (name === "n5") throw new UnsupportedError("Zarr v3 has no chunk keys in N5's order");
  if (name !== "suffix") return { name, configuration: { separator: encoding.separator } };
  const configuration = {
    suffix: encoding.suffix,
    base_encoding: keyEncodingToJson(encoding.base),
  };
  return { name, configuration };
}
