import { dataViewOf } from "./bytes.ts";

// Bytes move through a DataView, which needs no alignment and keeps each loop to one type.

/** `count` steps, of `from` entries in the source and `to` in the target. */
export interface Loop {
  readonly count: number;
  readonly from: number;
  readonly to: number;
}

/** Copies the plane that starts at these offsets. */
export type PlaneCopier = (from: number, to: number) => void;

type LineCopier = (
  source: DataView,
  target: DataView,
  from: number,
  to: number,
  line: Loop,
  run: number,
) => void;

/** From this many bytes on, a native copy repays the view that it needs. */
const LONG_RUN = 512;

const copyBytes: LineCopier = (source, target, from, to, { count, from: read, to: write }) => {
  for (let i = 0; i < count; i++, from += read, to += write) {
    target.setUint8(to, source.getUint8(from));
  }
};

const copyPairs: LineCopier = (source, target, from, to, { count, from: read, to: write }) => {
  for (let i = 0; i < count; i++, from += read, to += write) {
    target.setUint16(to, source.getUint16(from, true), true);
  }
};

const copyWords: LineCopier = (source, target, from, to, { count, from: read, to: write }) => {
  for (let i = 0; i < count; i++, from += read, to += write) {
    target.setInt32(to, source.getInt32(from, true), true);
  }
};

function copyExactly(
  source: DataView,
  target: DataView,
  from: number,
  to: number,
  run: number,
): void {
  let at = 0;
  for (; at + 4 <= run; at += 4) target.setInt32(to + at, source.getInt32(from + at, true), true);
  for (; at < run; at++) target.setUint8(to + at, source.getUint8(from + at));
}

/** A float is the widest thing that a script can move, and only a NaN may not keep its bits. */
const copyRuns: LineCopier = (source, target, from, to, { count, from: read, to: write }, run) => {
  for (let i = 0; i < count; i++, from += read, to += write) {
    let at = 0;
    for (; at + 32 <= run; at += 32) {
      const a = source.getFloat64(from + at, true);
      const b = source.getFloat64(from + at + 8, true);
      const c = source.getFloat64(from + at + 16, true);
      const d = source.getFloat64(from + at + 24, true);
      if (a !== a || b !== b || c !== c || d !== d) break;
      target.setFloat64(to + at, a, true);
      target.setFloat64(to + at + 8, b, true);
      target.setFloat64(to + at + 16, c, true);
      target.setFloat64(to + at + 24, d, true);
    }
    if (at < run) copyExactly(source, target, from + at, to + at, run - at);
  }
};

/** Prepares to copy `rows` of `columns` runs, each of `run` entries. */
export function planeCopier(
  source: Uint8Array | unknown[],
  target: Uint8Array | unknown[],
  rows: Loop,
  columns: Loop,
  run: number,
): PlaneCopier {
  if (source instanceof Uint8Array && target instanceof Uint8Array && run < LONG_RUN) {
    const [sourceView, targetView] = [dataViewOf(source), dataViewOf(target)];
    const copy = run === 1 ? copyBytes : run === 2 ? copyPairs : run === 4 ? copyWords : copyRuns;
    return (from, to) => {
      for (let row = 0; row < rows.count; row++, from += rows.from, to += rows.to) {
        copy(sourceView, targetView, from, to, columns, run);
      }
    };
  }
  return (from, to) => {
    for (let row = 0; row < rows.count; row++, from += rows.from, to += rows.to) {
      for (let column = 0; column < columns.count; column++) {
        const [start, end] = [from + column * columns.from, to + column * columns.to];
        if (source instanceof Uint8Array && target instanceof Uint8Array) {
          target.set(source.subarray(start, start + run), end);
        } else for (let i = 0; i < run; i++) (target as unknown[])[end + i] = source[start + i];
      }
    }
  };
}
