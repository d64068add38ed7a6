/**
 * Copies `count` runs of `run` floats, the widest thing that a script can move. Gives up, with
 * false, at a NaN, which is the only float that may not keep its bits.
 */
export function copyFloats(
  source: Float64Array,
  target: Float64Array,
  from: number,
  to: number,
  count: number,
  read: number,
  write: number,
  run: number,
): boolean {
  for (; count > 0; count--, from += read, to += write) {
    const end = from + run;
    let i = from;
    let j = to;
    for (; i + 4 <= end; i += 4, j += 4) {
      const a = source[i], b = source[i + 1], c = source[i + 2], d = source[i + 3];
      if (a !== a || b !== b || c !== c || d !== d) return false;
      target[j] = a;
      target[j + 1] = b;
      target[j + 2] = c;
      target[j + 3] = d;
    }
    for (; i < end; i++, j++) {
      if (Number.isNaN(source[i])) return false;
      target[j] = source[i];
    }
  }
  return true;
}
