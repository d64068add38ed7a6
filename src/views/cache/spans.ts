import { concat } from "../../support/bytes.ts";
import type { Span } from "../../support/span.ts";

/** Bytes of an object, and where in it they start. */
export interface Extent {
  readonly offset: number;
  readonly bytes: Uint8Array;
}

/** The most bytes of several pieces that are handled at once. A longer response streams. */
export const WINDOW_BYTES = 4 * 2 ** 20;

export function endOf(span: Span): number {
  return span.offset + span.length;
}

export function contains(outer: Span, inner: Span): boolean {
  return outer.offset <= inner.offset && endOf(inner) <= endOf(outer);
}

export function intersection(a: Span, b: Span): Span {
  const offset = Math.max(a.offset, b.offset);
  return { offset, length: Math.max(0, Math.min(endOf(a), endOf(b)) - offset) };
}

/** From the start of the first of `spans`, which are in order, to the end of the last. */
export function coverOf(spans: readonly Span[]): Span {
  return { offset: spans[0].offset, length: endOf(spans[spans.length - 1]) - spans[0].offset };
}

/** The bytes of `span`, not copied, if one of `extents` has them all. */
export function cutFrom(extents: readonly Extent[], span: Span): Uint8Array | undefined {
  for (const { offset, bytes } of extents) {
    const start = span.offset - offset;
    if (start >= 0 && start + span.length <= bytes.length) {
      return span.length === bytes.length ? bytes : bytes.subarray(start, start + span.length);
    }
  }
}

/** What lies in `wanted` of `parts`, which are the bytes of the adjoining `pieces`. */
export function joinWithin(
  wanted: Span,
  pieces: readonly Span[],
  parts: readonly Uint8Array[],
): Uint8Array {
  return concat(pieces.map((piece, i) => {
    if (contains(wanted, piece)) return parts[i];
    const { offset, length } = intersection(wanted, piece);
    return parts[i].subarray(offset - piece.offset, offset - piece.offset + length);
  }));
}

/** At most `limit` spans that cover the ordered `pieces`, leaving out the widest gaps. */
export function mergeSpans(pieces: readonly Span[], limit: number): Span[] {
  const gapBefore = (i: number): number => pieces[i].offset - endOf(pieces[i - 1]);
  const breaks = [...pieces.keys()].filter((i) => i > 0 && gapBefore(i) > 0)
    .sort((a, b) => gapBefore(b) - gapBefore(a)).slice(0, limit - 1).sort((a, b) => a - b);
  return [0, ...breaks].map((start, i) => coverOf(pieces.slice(start, breaks[i])));
}

/** The adjoining `pieces` in groups of at most a window, or of one longer piece. */
export function windowsOf(pieces: readonly Span[]): Span[][] {
  const windows: Span[][] = [];
  for (const piece of pieces) {
    const last = windows.at(-1);
    if (last && endOf(piece) - last[0].offset <= WINDOW_BYTES) last.push(piece);
    else windows.push([piece]);
  }
  return windows;
}
