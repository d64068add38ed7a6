import type { ByteRange } from "../../stores/store.ts";

// Past any real object, and small enough that sums of positions stay exact.
const FAR = 2 ** 52;

/**
 * The one range that a `Range` header asks for. Several ranges, another unit and bad syntax give
 * `undefined`: RFC 9110 lets a server answer each of those with the whole object.
 */
export function parseRange(header: string | null): ByteRange | undefined {
  const match = header === null ? null : /^bytes=[ \t,]*(\d*)-(\d*)[ \t,]*$/i.exec(header);
  if (!match) return undefined;
  const [first, last] = [Math.min(Number(match[1]), FAR), Math.min(Number(match[2]), FAR)];
  if (match[1] === "") return match[2] === "" ? undefined : { suffix: last };
  if (match[2] === "" || last === FAR) return { offset: first };
  return last < first ? undefined : { offset: first, length: last - first + 1 };
}

export function isSatisfiable(range: ByteRange, size: number): boolean {
  return "suffix" in range ? range.suffix > 0 : range.offset < size;
}
