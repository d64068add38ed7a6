import type { Span } from "../../support/span.ts";

/** Reading this many unwanted bytes costs less than another request. */
const MAX_GAP = 64 * 1024;

/** One range of an object, and the wanted spans within it, by offset. */
export interface MergedRange<T> {
  readonly offset: number;
  length: number;
  readonly members: T[];
}

/** Joins spans that overlap, touch or lie close. Sorts `items`. */
export function mergeSpans<T extends { readonly span: Span }>(items: T[]): MergedRange<T>[] {
  const ranges: MergedRange<T>[] = [];
  for (const item of items.sort((a, b) => a.span.offset - b.span.offset)) {
    const { offset, length } = item.span;
    const last = ranges.at(-1);
    if (last && offset <= last.offset + last.length + MAX_GAP) {
      last.length = Math.max(last.length, offset + length - last.offset);
      last.members.push(item);
    } else ranges.push({ offset, length, members: [item] });
  }
  return ranges;
}
