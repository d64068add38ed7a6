import type { LineCopier } from "./line_copier.ts";

// These copy four lines whose elements lie side by side in the source, so that a transpose fetches
// each piece of memory less often. Their last argument is the distance between lines in the target.

const transposeBytes: LineCopier = (source, target, from, to, count, read, write, down) => {
  for (; count > 0; count--, from += read, to += write) {
    const four = source.getInt32(from, true);
    target.setUint8(to, four);
    target.setUint8(to + down, four >>> 8);
    target.setUint8(to + 2 * down, four >>> 16);
    target.setUint8(to + 3 * down, four >>> 24);
  }
};

const transposePairs: LineCopier = (source, target, from, to, count, read, write, down) => {
  for (; count > 0; count--, from += read, to += write) {
    const low = source.getInt32(from, true);
    const high = source.getInt32(from + 4, true);
    target.setUint16(to, low, true);
    target.setUint16(to + down, low >>> 16, true);
    target.setUint16(to + 2 * down, high, true);
    target.setUint16(to + 3 * down, high >>> 16, true);
  }
};

const transposeWords: LineCopier = (source, target, from, to, count, read, write, down) => {
  for (; count > 0; count--, from += read, to += write) {
    target.setInt32(to, source.getInt32(from, true), true);
    target.setInt32(to + down, source.getInt32(from + 4, true), true);
    target.setInt32(to + 2 * down, source.getInt32(from + 8, true), true);
    target.setInt32(to + 3 * down, source.getInt32(from + 12, true), true);
  }
};

const transposeLongs: LineCopier = (source, target, from, to, count, read, write, down) => {
  for (; count > 0; count--, from += read, to += write) {
    for (let at = from, place = to; at < from + 32; at += 8, place += down) {
      target.setInt32(place, source.getInt32(at, true), true);
      target.setInt32(place + 4, source.getInt32(at + 4, true), true);
    }
  }
};

export function fourLineCopier(run: number): LineCopier | undefined {
  if (run <= 2) return run === 1 ? transposeBytes : transposePairs;
  return run === 4 ? transposeWords : run === 8 ? transposeLongs : undefined;
}
