import { type DeflateOptions, gzipSync, zlibSync } from "fflate/browser";
import type { JsonObject } from "../../format/json_value.ts";
import { integerSetting } from "../configuration.ts";
import { nativeDeflate } from "./native.ts";

/** A level of -1 asks for zlib's default. */
export function deflateLevel(configuration: JsonObject): number {
  const level = integerSetting(configuration, "level", [-1, 9], 1);
  return level === -1 ? 6 : level;
}

export function deflate(format: "gzip" | "zlib", decoded: Uint8Array, level: number): Uint8Array {
  // With no time in the header, equal chunks have equal bytes.
  const options = { level: level as DeflateOptions["level"], mtime: 0 };
  return nativeDeflate(format, decoded, level) ??
    (format === "gzip" ? gzipSync : zlibSync)(decoded, options);
}
