import type { ChunkKeyEncoding, Format } from "./metadata.ts";

export function defaultKeyEncoding(format: Format): ChunkKeyEncoding {
  if (format === "n5") return { name: "n5" };
  return format === 3 ? { name: "default", separator: "/" } : { name: "v2", separator: "." };
}

/** A chunk's key, relative to its array. */
export function chunkKey(encoding: ChunkKeyEncoding, coordinates: readonly number[]): string {
  switch (encoding.name) {
    case "default":
      if (coordinates.length === 0) return "c";
      return `c${encoding.separator}${coordinates.join(encoding.separator)}`;
    case "v2":
      return coordinates.join(encoding.separator) || "0";
    case "n5":
      return coordinates.toReversed().join("/") || "0";
    case "suffix":
      return chunkKey(encoding.base, coordinates) + encoding.suffix;
  }
}

/** The coordinates whose key is exactly `key`, if there are any. They may be outside the grid. */
export function parseChunkKey(
  encoding: ChunkKeyEncoding,
  key: string,
  rank: number,
): number[] | undefined {
  if (encoding.name === "suffix") {
    if (!key.endsWith(encoding.suffix)) return undefined;
    return parseChunkKey(encoding.base, key.slice(0, key.length - encoding.suffix.length), rank);
  }
  const coordinates = rank === 0 ? [] : (key.match(/\d+/g) ?? []).map(Number);
  if (encoding.name === "n5") coordinates.reverse();
  const isExact = coordinates.length === rank && chunkKey(encoding, coordinates) === key;
  return isExact ? coordinates : undefined;
}
