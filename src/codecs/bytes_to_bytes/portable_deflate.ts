import { type DeflateOptions, gzipSync, zlibSync } from "fflate/browser";

export function portableDeflate(
  format: "gzip" | "zlib",
  decoded: Uint8Array,
  level: number,
): Uint8Array {
  // With no time in the header, equal chunks have equal bytes.
  const options = { level: level as DeflateOptions["level"], mtime: 0 };
  return (format === "gzip" ? gzipSync : zlibSync)(decoded, options);
}
