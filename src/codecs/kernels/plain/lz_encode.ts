// LZ4 and BloscLZ, which spell the same matches differently.
import { lesser } from "./bits.ts";
import { FAR_DISTANCE } from "./blosclz_decode.ts";
import { copyLiterals } from "./copy.ts";
import { BLOCK_SIZE } from "./layout.ts";
import { beginInput, linkBlock, parseFast, parseLazy } from "./match_finder.ts";
import { type Int, load8, store16, store8 } from "./memory.ts";
import { distanceOf, lengthOf, literalsOf } from "./sequences.ts";

/** LZ4 demands that a block end with this many literals. */
const LAST_LITERALS: Int = 5;

function writeLongLength(out: Int, rest: Int): Int {
  for (; rest >= 255; rest -= 255) store8(out++, 255);
  store8(out, rest);
  return out + 1;
}

// @inline
/** A `length` of 0 means that no match follows the literals. */
function writeLz4(out: Int, source: Int, literals: Int, distance: Int, length: Int): Int {
  store8(out++, (lesser(literals, 15) << 4) | (length === 0 ? 0 : lesser(length - 4, 15)));
  if (literals >= 15) out = writeLongLength(out, literals - 15);
  copyLiterals(out, source, literals);
  out += literals;
  if (length === 0) return out;
  store16(out, distance);
  return length >= 19 ? writeLongLength(out + 2, length - 19) : out + 2;
}

function writeBlosclz(out: Int, source: Int, literals: Int, distance: Int, length: Int): Int {
  for (let done = 0; done < literals; done += 32) {
    const run = lesser(32, literals - done);
    store8(out, run - 1);
    copyLiterals(out + 1, source + done, run);
    out += run + 1;
  }
  if (length === 0) return out;
  const near = lesser(distance, FAR_DISTANCE) - 1;
  store8(out++, (lesser(length - 2, 7) << 5) | (near >> 8));
  if (length >= 9) out = writeLongLength(out, length - 9);
  store8(out++, near);
  if (distance < FAR_DISTANCE) return out;
  store8(out, (distance - FAR_DISTANCE) >> 8);
  store8(out + 1, distance - FAR_DISTANCE);
  return out + 2;
}

function encode(source: Int, size: Int, target: Int, stride: Int, depth: Int, isLz4: boolean): Int {
  const end = source + size;
  let anchor = source;
  let out = target;
  beginInput(source, size, 65535, depth > 0 || size < 4096 ? 4 : 5, depth > 0 ? 15 : 12);
  for (let start = source; start < end - LAST_LITERALS; start += BLOCK_SIZE) {
    const stop = lesser(start + BLOCK_SIZE, end - LAST_LITERALS);
    if (depth > 0) linkBlock(start, stop);
    const count = depth > 0
      ? parseLazy(start, stop, depth, false)
      : parseFast(start, stop, stride, false);
    for (let i = 0, at = start; i < count; i++) {
      at += literalsOf(i);
      out = isLz4
        ? writeLz4(out, anchor, at - anchor, distanceOf(i), lengthOf(i))
        : writeBlosclz(out, anchor, at - anchor, distanceOf(i), lengthOf(i));
      anchor = at += lengthOf(i);
    }
  }
  if (isLz4) return writeLz4(out, anchor, end - anchor, 0, 0) - target;
  out = writeBlosclz(out, anchor, end - anchor, 0, 0);
  store8(target, load8(target) | 32);
  return out - target;
}

export function lz4Encode(source: Int, size: Int, target: Int, acceleration: Int): Int {
  return encode(source, size, target, acceleration, 0, true);
}

export function lz4hcEncode(source: Int, size: Int, target: Int, level: Int): Int {
  return encode(source, size, target, 1, 1 << level, true);
}

export function blosclzEncode(source: Int, size: Int, target: Int): Int {
  return encode(source, size, target, 1, 0, false);
}
