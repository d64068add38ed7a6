export function swapBytes(start: i32, size: i32, width: i32): void {
  const lanes = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const reversed = v128.xor(lanes, i8x16.splat(i8(width - 1)));
  for (let at = start; at < start + size; at += 16) {
    v128.store(at, i8x16.swizzle(v128.load(at), reversed));
  }
}
