import { dataViewOf } from "../../support/bytes.ts";

const [PRIME_1, PRIME_2, PRIME_3] = [0x9e3779b1, 0x85ebca77, 0xc2b2ae3d];
const [PRIME_4, PRIME_5] = [0x27d4eb2f, 0x165667b1];

function rotate(value: number, by: number): number {
  return (value << by) | (value >>> (32 - by));
}

function round(sum: number, input: number): number {
  return Math.imul(rotate(sum + Math.imul(input, PRIME_2), 13), PRIME_1);
}

export function xxhash32(bytes: Uint8Array, seed: number): number {
  const view = dataViewOf(bytes);
  let at = 0;
  let hash = seed + PRIME_5;
  if (bytes.length >= 16) {
    let [a, b, c, d] = [seed + PRIME_1 + PRIME_2, seed + PRIME_2, seed, seed - PRIME_1].map((n) =>
      n | 0
    );
    for (; at + 16 <= bytes.length; at += 16) {
      a = round(a, view.getInt32(at, true));
      b = round(b, view.getInt32(at + 4, true));
      c = round(c, view.getInt32(at + 8, true));
      d = round(d, view.getInt32(at + 12, true));
    }
    hash = rotate(a, 1) + rotate(b, 7) + rotate(c, 12) + rotate(d, 18);
  }
  hash += bytes.length;
  for (; at + 4 <= bytes.length; at += 4) {
    hash = Math.imul(rotate(hash + Math.imul(view.getInt32(at, true), PRIME_3), 17), PRIME_4);
  }
  for (; at < bytes.length; at++) {
    hash = Math.imul(rotate(hash + Math.imul(bytes[at], PRIME_5), 11), PRIME_1);
  }
  hash = Math.imul(hash ^ (hash >>> 15), PRIME_2);
  hash = Math.imul(hash ^ (hash >>> 13), PRIME_3);
  return (hash ^ (hash >>> 16)) >>> 0;
}
