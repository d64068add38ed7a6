import type { ByteRange, StoredObject } from "../store.ts";

type ContentRange = StoredObject["range"] & { readonly size?: number };

/** HTTP cannot ask for no bytes, so an empty range asks for one. */
export function rangeHeader(range: ByteRange): string {
  if ("suffix" in range) return `bytes=-${range.suffix || 1}`;
  const { offset, length } = range;
  return `bytes=${offset}-${length === undefined ? "" : offset + (length || 1) - 1}`;
}

export function contentRange(response: Response): ContentRange | undefined {
  const header = response.headers.get("content-range") ?? "";
  const [, first, last, size] = /^bytes (\d{1,15})-(\d{1,15})\/(\d{1,15}|\*)$/i.exec(header) ?? [];
  if (size === undefined || +last < +first) return undefined;
  return { offset: +first, length: +last - +first + 1, size: size === "*" ? undefined : +size };
}

/** Some servers, such as rclone's, answer a range with 200 in place of 206. */
export function isPart(response: Response): boolean {
  if (response.status !== 200) return response.status === 206;
  const span = contentRange(response);
  return span !== undefined && span.length !== span.size;
}
