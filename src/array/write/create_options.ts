import type { CodecRegistry } from "../../codecs/codec.ts";
import type { Format } from "../../format/metadata.ts";
import type { JsonObject } from "../../format/json_value.ts";
import type { AbortOptions } from "../../stores/store.ts";
import { describeValue } from "../../support/describe_value.ts";
import { refuseWrite } from "./to_elements.ts";

/** Options of {@link createGroup} and {@link createArray}. */
export interface CreateOptions extends AbortOptions {
  /** The format to write. 3 by default. */
  readonly format?: Format;
  /** The user's attributes. */
  readonly attributes?: JsonObject;
  /** Deletes the array or group that is at the path, and everything below it. */
  readonly overwrite?: boolean;
  /** Codecs by name, which come before the built-in ones. */
  readonly codecs?: CodecRegistry;
}

const COMMON_OPTIONS = ["format", "attributes", "overwrite", "codecs", "signal"];

/** A misspelt option would otherwise make a node that is not the one intended. Gives the format. */
export function checkCreateOptions(
  path: string,
  options: CreateOptions,
  more: readonly string[] = [],
): Format {
  const refuse = (problem: string): never => refuseWrite({ path }, problem);
  if (!(options instanceof Object)) {
    refuse(`the options are an object, received ${describeValue(options)}`);
  }
  const known = [...more, ...COMMON_OPTIONS];
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown !== undefined) {
    refuse(`there is no option "${unknown}". The options are ${known.join(", ")}`);
  }
  const { format = 3, overwrite = false, codecs } = options;
  if (Array.isArray(codecs)) {
    refuse(`"codecs" adds codecs by name. Pass a list of them as "codecChain"`);
  }
  if (typeof overwrite !== "boolean") {
    refuse(`"overwrite" is true or false, received ${describeValue(overwrite)}`);
  }
  if (format === 3 || format === 2 || format === "n5") return format;
  return refuse(`"format" must be 3, 2 or "n5", received ${describeValue(format)}`);
}
