import { REPEAT_PATTERNS } from "./layout.ts";

const STEPS = REPEAT_PATTERNS + 256;

// For each distance under 16: the lanes that repeat it, and the whole periods that fit a vector.
for (let distance = 1; distance < 16; distance++) {
  for (let i = 0; i < 16; i++) store<u8>(REPEAT_PATTERNS + distance * 16 + i, i % distance);
  store<u8>(STEPS + distance, 16 - 16 % distance);
}

// @inline
export function copyLiterals(target: i32, source: i32, size: i32): void {
  v128.store(target, v128.load(source));
  for (let i = 16; i < size; i += 32) {
    v128.store(target + i, v128.load(source + i));
    v128.store(target + i, v128.load(source + i, 16), 16);
  }
}

// @inline
export function copyMatch(target: i32, distance: i32, size: i32): void {
  const source = target - distance;
  if (distance >= 16) {
    v128.store(target, v128.load(source));
    v128.store(target, v128.load(source, 16), 16);
    for (let i = 32; i < size; i += 16) v128.store(target + i, v128.load(source + i));
    return;
  }
  const pattern = i8x16.swizzle(v128.load(source), v128.load(distance << 4, REPEAT_PATTERNS));
  const step = i32(load<u8>(distance, STEPS));
  v128.store(target, pattern);
  v128.store(target + step, pattern);
  for (let i = step << 1; i < size; i += step) v128.store(target + i, pattern);
}

// @inline
export function commonLength(at: i32, earlier: i32, end: i32): i32 {
  const most = end - at;
  for (let length = 0; length < most; length += 16) {
    const unequal = i8x16.bitmask(i8x16.ne(v128.load(at + length), v128.load(earlier + length)));
    if (unequal !== 0) return min(most, length + ctz(unequal));
  }
  return most;
}
