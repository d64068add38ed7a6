// The two small documents of the shared tier. Whatever does not parse as one is a miss.
import { utf8 } from "../../support/bytes.ts";
import type { Span } from "../../support/span.ts";
import type { VersionRecord } from "./version.ts";

function parseList(bytes: Uint8Array | undefined): unknown[] {
  try {
    const value: unknown = bytes && JSON.parse(new TextDecoder().decode(bytes));
    return Array.isArray(value) ? value : [];
  } catch {
    return [];
  }
}

export function encodeVersion({ info, digested, checkedAt }: VersionRecord): Uint8Array {
  const object = info ? [info.size, info.etag, info.lastModified?.getTime()] : [];
  return utf8(JSON.stringify([checkedAt, digested, ...object]));
}

export function decodeVersion(bytes: Uint8Array | undefined): VersionRecord | undefined {
  const [checkedAt, digested, size, etag, modified] = parseList(bytes);
  if (typeof checkedAt !== "number" || typeof digested !== "boolean") return undefined;
  if (size === undefined) return { info: undefined, digested, checkedAt };
  if (typeof size !== "number") return undefined;
  const info = {
    size,
    etag: typeof etag === "string" ? etag : undefined,
    lastModified: typeof modified === "number" ? new Date(modified) : undefined,
  };
  return { info, digested, checkedAt };
}

export function encodeSpans(spans: readonly Span[]): Uint8Array {
  return utf8(JSON.stringify(spans.map(({ offset, length }) => [offset, length])));
}

export function decodeSpans(bytes: Uint8Array | undefined): Span[] {
  return parseList(bytes)
    .filter((pair): pair is number[] => Array.isArray(pair) && pair.length === 2)
    .filter((pair) => pair.every(Number.isSafeInteger))
    .map(([offset, length]) => ({ offset, length }));
}
