import { Field } from "../field.ts";
import type { JsonValue } from "../json_value.ts";
import type { CodecSpec } from "../metadata.ts";
import { readExtension } from "./extension.ts";

/** Far above any real chain, and low enough that building one is never slow. */
const MAX_CODECS = 64;

export function readCodecSpecs(field: Field): CodecSpec[] {
  const codecs = field.items();
  if (codecs.length === 0 || codecs.length > MAX_CODECS) {
    field.invalid(`a list of 1 to ${MAX_CODECS} codecs`);
  }
  return codecs.map(readExtension).map(({ name, configuration }) =>
    configuration.isEmpty ? { name } : { name, configuration: configuration.object() }
  );
}

/** Reads a list of codecs, such as one in another codec's configuration. */
export function parseCodecSpecs(
  json: JsonValue | undefined,
  key: string,
  field: string,
): CodecSpec[] {
  return readCodecSpecs(new Field(json, key, field));
}

export function codecSpecsToJson(codecs: readonly CodecSpec[]): JsonValue {
  return codecs.map(({ name, configuration }): JsonValue => {
    // zarr-python needs a configuration for these, even an empty one.
    const needsOne = /^(numcodecs\.|vlen-)/.test(name);
    const isEmpty = Object.keys(configuration ?? {}).length === 0;
    return isEmpty && !needsOne ? { name } : { name, configuration: configuration ?? {} };
  });
}
