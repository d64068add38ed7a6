// Not AssemblyScript: kernels/xxhash64.ts has the same steps on native 64-bit integers.
import { type Int, load32, load8 } from "./memory.ts";

const PRIME_1 = 0x9e3779b185ebca87n;
const PRIME_2 = 0xc2b2ae3d27d4eb4fn;
const PRIME_3 = 0x165667b19e3779f9n;
const PRIME_4 = 0x85ebca77c2b2ae63n;
const PRIME_5 = 0x27d4eb2f165667c5n;

const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);
const rotate = (value: bigint, by: bigint): bigint => wrap(value << by) | (value >> (64n - by));
const half = (at: Int): bigint => BigInt(load32(at) >>> 0);
const lane = (at: Int): bigint => half(at) | (half(at + 4) << 32n);
const round = (sum: bigint, input: bigint): bigint =>
  wrap(rotate(wrap(sum + input * PRIME_2), 31n) * PRIME_1);

/** The low 32 bits of XXH64 with seed 0, which is zstd's checksum. */
export function xxhash64(at: Int, size: Int): Int {
  const end = at + size;
  let hash = PRIME_5;
  if (size >= 32) {
    const sums = [wrap(PRIME_1 + PRIME_2), PRIME_2, 0n, wrap(-PRIME_1)];
    while (at + 32 <= end) for (let i = 0; i < 4; i++, at += 8) sums[i] = round(sums[i], lane(at));
    hash = [1n, 7n, 12n, 18n].reduce((total, by, i) => total + rotate(sums[i], by), 0n);
    for (const sum of sums) hash = (hash ^ round(0n, sum)) * PRIME_1 + PRIME_4;
  }
  hash = wrap(hash + BigInt(size));
  for (; at + 8 <= end; at += 8) {
    hash = wrap(rotate(hash ^ round(0n, lane(at)), 27n) * PRIME_1 + PRIME_4);
  }
  for (; at + 4 <= end; at += 4) {
    hash = wrap(rotate(hash ^ wrap(half(at) * PRIME_1), 23n) * PRIME_2 + PRIME_3);
  }
  for (; at < end; at++) {
    hash = wrap(rotate(hash ^ wrap(BigInt(load8(at)) * PRIME_5), 11n) * PRIME_1);
  }
  hash = wrap((hash ^ (hash >> 33n)) * PRIME_2);
  hash = wrap((hash ^ (hash >> 29n)) * PRIME_3);
  return Number(BigInt.asIntN(32, hash ^ (hash >> 32n)));
}
