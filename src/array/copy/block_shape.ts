import { elementCount } from "../../format/data_type.ts";

function leastCommonMultiple(a: number, b: number): number {
  let [x, y] = [a, b];
  while (y > 0) [x, y] = [y, x % y];
  return a / x * b;
}

/**
 * The shape, in whole `unit`s, to read at once from chunks of shape `read`. It is the least that
 * reads no chunk twice, or else what fits in `maxUnits` and is most like those chunks.
 */
export function blockShape(
  unit: readonly number[],
  read: readonly number[],
  arrayShape: readonly number[],
  maxUnits: number,
): number[] {
  const counts = unit.map((length, axis) =>
    Math.ceil(Math.min(leastCommonMultiple(length, read[axis]), arrayShape[axis] || 1) / length)
  );
  while (elementCount(counts) > Math.max(maxUnits, 1)) {
    const spans = counts.map((count, axis) => count > 1 ? count * unit[axis] / read[axis] : 0);
    const axis = spans.indexOf(Math.max(...spans));
    const fitting = Math.floor(counts[axis] * maxUnits / elementCount(counts));
    counts[axis] = Math.max(fitting, Math.ceil(counts[axis] / 2));
  }
  return counts.map((count, axis) => count * unit[axis]);
}
