import type { ByteReader } from "../byte_reader.ts";
import { corrupt } from "../corrupt.ts";

/** Probabilities are of a 0, in 2048ths. */
export const EVEN_ODDS = 1024;

/** LZMA's arithmetic decoder. Its two registers are unsigned, but held as signed for speed. */
export class RangeDecoder {
  #range = -1;
  #code: number;

  constructor(readonly reader: ByteReader) {
    if (reader.byte() !== 0) throw corrupt("an LZMA stream does not start with a zero byte");
    this.#code = reader.bigEndian(4) | 0;
  }

  /** Whether the stream can end here. */
  get isFinished(): boolean {
    return this.#code === 0;
  }

  bit(odds: Uint16Array, index: number): number {
    const probability = odds[index];
    const bound = Math.imul(this.#range >>> 11, probability);
    const bit = this.#code >>> 0 < bound >>> 0 ? 0 : 1;
    if (bit === 0) {
      this.#range = bound;
      odds[index] = probability + ((2048 - probability) >> 5);
    } else {
      this.#range = (this.#range - bound) | 0;
      this.#code = (this.#code - bound) | 0;
      odds[index] = probability - (probability >> 5);
    }
    this.#normalize();
    return bit;
  }

  /** A number whose bits, highest first, each have odds that depend on those before. */
  tree(odds: Uint16Array, start: number, bits: number): number {
    let node = 1;
    while (node < 1 << bits) node = (node << 1) | this.bit(odds, start + node);
    return node - (1 << bits);
  }

  /** The same, lowest bit first. */
  reverseTree(odds: Uint16Array, start: number, bits: number): number {
    let value = 0;
    for (let i = 0, node = 1; i < bits; i++) {
      node = (node << 1) | this.bit(odds, start + node);
      value |= (node & 1) << i;
    }
    return value;
  }

  /** Bits with even odds. */
  direct(bits: number): number {
    let value = 0;
    while (bits-- > 0) {
      this.#range >>>= 1;
      const bit = this.#code >>> 0 < this.#range ? 0 : 1;
      this.#code = (this.#code - bit * this.#range) | 0;
      value = (value << 1) | bit;
      this.#normalize();
    }
    return value;
  }

  #normalize(): void {
    if (this.#range >>> 24 !== 0) return;
    this.#range <<= 8;
    this.#code = (this.#code << 8) | this.reader.byte();
  }
}
