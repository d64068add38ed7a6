/** The compression that a file's first bytes announce, by its name in Parquet. */
export function compressionOf(start: Uint8Array): "GZIP" | "ZSTD" | undefined {
  if (start[0] === 0x1f && start[1] === 0x8b) return "GZIP";
  return [0x28, 0xb5, 0x2f, 0xfd].every((byte, i) => start[i] === byte) ? "ZSTD" : undefined;
}

/** JSON starts with an ASCII character, so UTF-16 shows even without a byte-order mark. */
export function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xff || (first !== 0 && second === 0)) return "utf-16le";
  return first === 0xfe || first === 0 ? "utf-16be" : "utf-8";
}
