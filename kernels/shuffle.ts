// Sixteen elements at a time for the usual widths. The plain twin does the rest.
import {
  exchangeBitsFrom,
  shuffleFrom,
  unshuffleFrom,
} from "../src/codecs/kernels/plain/shuffle.ts";

function zipLow(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

function zipHigh(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
}

function evens(a: v128, b: v128): v128 {
  const low = i16x8.splat(255);
  return i8x16.narrow_i16x8_u(v128.and(a, low), v128.and(b, low));
}

function odds(a: v128, b: v128): v128 {
  return i8x16.narrow_i16x8_u(i16x8.shr_u(a, 8), i16x8.shr_u(b, 8));
}

function interleave2(target: i32, a: v128, b: v128): void {
  v128.store(target, zipLow(a, b));
  v128.store(target, zipHigh(a, b), 16);
}

// @inline
function interleave4(target: i32, a: v128, b: v128, c: v128, d: v128): void {
  interleave2(target, zipLow(a, c), zipLow(b, d));
  interleave2(target + 32, zipHigh(a, c), zipHigh(b, d));
}

function interleave8(target: i32, source: i32, step: i32): void {
  const a = v128.load(source), e = v128.load(source + 4 * step);
  const b = v128.load(source + step), f = v128.load(source + 5 * step);
  const c = v128.load(source + 2 * step), g = v128.load(source + 6 * step);
  const d = v128.load(source + 3 * step), h = v128.load(source + 7 * step);
  interleave4(target, zipLow(a, e), zipLow(b, f), zipLow(c, g), zipLow(d, h));
  interleave4(target + 64, zipHigh(a, e), zipHigh(b, f), zipHigh(c, g), zipHigh(d, h));
}

function separate2(target: i32, step: i32, a: v128, b: v128): void {
  v128.store(target, evens(a, b));
  v128.store(target + step, odds(a, b));
}

// @inline
function separate4(target: i32, step: i32, a: v128, b: v128, c: v128, d: v128): void {
  separate2(target, 2 * step, evens(a, b), evens(c, d));
  separate2(target + step, 2 * step, odds(a, b), odds(c, d));
}

function separate8(target: i32, step: i32, source: i32): void {
  const a = v128.load(source), b = v128.load(source, 16);
  const c = v128.load(source, 32), d = v128.load(source, 48);
  const e = v128.load(source, 64), f = v128.load(source, 80);
  const g = v128.load(source, 96), h = v128.load(source, 112);
  separate4(target, 2 * step, evens(a, b), evens(c, d), evens(e, f), evens(g, h));
  separate4(target + step, 2 * step, odds(a, b), odds(c, d), odds(e, f), odds(g, h));
}

export function shuffle(source: i32, target: i32, count: i32, width: i32): void {
  if (width === 1) return memory.copy(target, source, count);
  let i = 0;
  if (width === 2) {
    for (let at = source; i + 16 <= count; i += 16, at += 32) {
      separate2(target + i, count, v128.load(at), v128.load(at, 16));
    }
  } else if (width === 4) {
    for (let at = source; i + 16 <= count; i += 16, at += 64) {
      const a = v128.load(at), b = v128.load(at, 16);
      separate4(target + i, count, a, b, v128.load(at, 32), v128.load(at, 48));
    }
  } else if (width === 8) {
    for (; i + 16 <= count; i += 16) separate8(target + i, count, source + 8 * i);
  }
  shuffleFrom(i, source, target, count, width);
}

export function unshuffle(source: i32, target: i32, count: i32, width: i32): void {
  if (width === 1) return memory.copy(target, source, count);
  let i = 0;
  if (width === 2) {
    for (; i + 16 <= count; i += 16) {
      interleave2(target + 2 * i, v128.load(source + i), v128.load(source + count + i));
    }
  } else if (width === 4) {
    for (let at = source; i + 16 <= count; i += 16, at += 16) {
      const a = v128.load(at), b = v128.load(at + count);
      interleave4(target + 4 * i, a, b, v128.load(at + 2 * count), v128.load(at + 3 * count));
    }
  } else if (width === 8) {
    for (; i + 16 <= count; i += 16) interleave8(target + 8 * i, source + i, count);
  }
  unshuffleFrom(i, source, target, count, width);
}

export function exchangeBits(a: i32, b: i32, size: i32, by: i32, mask: i32): void {
  const masks = i8x16.splat(i8(mask));
  let i = 0;
  for (; i + 16 <= size; i += 16) {
    const upper = v128.load(a + i), lower = v128.load(b + i);
    const change = v128.and(v128.xor(i16x8.shr_u(upper, by), lower), masks);
    v128.store(a + i, v128.xor(upper, i16x8.shl(change, by)));
    v128.store(b + i, v128.xor(lower, change));
  }
  exchangeBitsFrom(i, a, b, size, by, mask);
}
