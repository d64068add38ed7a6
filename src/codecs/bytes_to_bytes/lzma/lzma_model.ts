import { corrupt } from "../corrupt.ts";
import type { GrowingOutput } from "../growing_output.ts";
import { EVEN_ODDS, type RangeDecoder } from "./range_decoder.ts";

// Where each family of probabilities starts.
const IS_MATCH = 0;
const IS_REPEAT = IS_MATCH + 12 * 16;
/** For each state, whether a repeat's distance is older than the first, second and third. */
const IS_OLDER = IS_REPEAT + 12;
const IS_LONG_REPEAT = IS_OLDER + 3 * 12;
const SLOTS = IS_LONG_REPEAT + 12 * 16;
const NEAR_DISTANCES = SLOTS + 4 * 64;
const LOW_DISTANCE_BITS = NEAR_DISTANCES + 128;
const MATCH_LENGTHS = LOW_DISTANCE_BITS + 16;
const REPEAT_LENGTHS = MATCH_LENGTHS + 514;
const LITERALS = REPEAT_LENGTHS + 514;

/** States below this follow a literal. */
const AFTER_MATCH = 7;
const END_MARK = 2 ** 32;

/** What an LZMA decoder learns as it goes, which LZMA2 carries from chunk to chunk. */
export class LzmaModel {
  readonly #contextBits: number;
  readonly #literalPositionMask: number;
  readonly #positionMask: number;
  readonly #odds: Uint16Array;
  readonly #distances = [1, 1, 1, 1];
  #state = 0;

  /** `properties` is `(pb * 5 + lp) * 9 + lc`. */
  constructor(readonly properties: number) {
    const [lc, lp, pb] = [
      properties % 9,
      Math.floor(properties / 9) % 5,
      Math.floor(properties / 45),
    ];
    if (pb > 4 || lc + lp > 4) throw corrupt(`the LZMA properties ${properties} are out of range`);
    this.#contextBits = lc;
    this.#literalPositionMask = (1 << lp) - 1;
    this.#positionMask = (1 << pb) - 1;
    this.#odds = new Uint16Array(LITERALS + (768 << (lc + lp))).fill(EVEN_ODDS);
  }

  /** Decodes up to an end mark, or until `output` is `end` long. Matches reach back to `origin`. */
  decode(coder: RangeDecoder, output: GrowingOutput, origin: number, end: number): void {
    while (output.length < end) {
      const position = output.length - origin;
      const phase = position & this.#positionMask;
      if (coder.bit(this.#odds, IS_MATCH + 16 * this.#state + phase) === 0) {
        this.#literal(coder, output, position);
        continue;
      }
      const length = coder.bit(this.#odds, IS_REPEAT + this.#state) === 0
        ? this.#match(coder, phase)
        : this.#repeat(coder, phase);
      const distance = this.#distances[0];
      if (distance === END_MARK && end === Infinity && coder.isFinished) return;
      if (distance > position || output.length + length > end) {
        throw corrupt("an LZMA match is out of range");
      }
      const start = output.extend(length);
      const { bytes } = output;
      for (let i = start; i < start + length; i++) bytes[i] = bytes[i - distance];
    }
  }

  #literal(coder: RangeDecoder, output: GrowingOutput, position: number): void {
    const at = output.extend(1);
    const { bytes } = output;
    const context = ((position & this.#literalPositionMask) << this.#contextBits) +
      (position === 0 ? 0 : bytes[at - 1] >> (8 - this.#contextBits));
    const start = LITERALS + 768 * context;
    let node = 1;
    // After a match, the byte that would have continued it predicts this one while they agree.
    if (this.#state >= AFTER_MATCH) {
      for (let predicted = bytes[at - this.#distances[0]]; node < 256; predicted <<= 1) {
        const expected = (predicted >> 7) & 1;
        node = (node << 1) | coder.bit(this.#odds, start + 256 * (1 + expected) + node);
        if ((node & 1) !== expected) break;
      }
    }
    while (node < 256) node = (node << 1) | coder.bit(this.#odds, start + node);
    bytes[at] = node;
    this.#state = this.#state < 10 ? Math.max(0, this.#state - 3) : this.#state - 6;
  }

  #length(coder: RangeDecoder, start: number, phase: number): number {
    if (coder.bit(this.#odds, start) === 0) {
      return 2 + coder.tree(this.#odds, start + 2 + 8 * phase, 3);
    }
    if (coder.bit(this.#odds, start + 1) === 0) {
      return 10 + coder.tree(this.#odds, start + 130 + 8 * phase, 3);
    }
    return 18 + coder.tree(this.#odds, start + 258, 8);
  }

  #match(coder: RangeDecoder, phase: number): number {
    const length = this.#length(coder, MATCH_LENGTHS, phase);
    const slot = coder.tree(this.#odds, SLOTS + 64 * Math.min(length - 2, 3), 6);
    let distance = slot;
    if (slot >= 4) {
      const bits = (slot >> 1) - 1;
      distance = ((2 | (slot & 1)) << bits) >>> 0;
      distance += slot < 14
        ? coder.reverseTree(this.#odds, NEAR_DISTANCES + distance - slot, bits)
        : 16 * coder.direct(bits - 4) + coder.reverseTree(this.#odds, LOW_DISTANCE_BITS, 4);
    }
    this.#promote(3, distance + 1);
    this.#state = this.#state < AFTER_MATCH ? 7 : 10;
    return length;
  }

  #repeat(coder: RangeDecoder, phase: number): number {
    const state = this.#state;
    let age = 0;
    while (age < 3 && coder.bit(this.#odds, IS_OLDER + 12 * age + state) === 1) age++;
    this.#promote(age, this.#distances[age]);
    const isOneByte = age === 0 && coder.bit(this.#odds, IS_LONG_REPEAT + 16 * state + phase) === 0;
    this.#state = state >= AFTER_MATCH ? 11 : isOneByte ? 9 : 8;
    return isOneByte ? 1 : this.#length(coder, REPEAT_LENGTHS, phase);
  }

  /** Makes `distance` the most recent, in place of the one at `age`. */
  #promote(age: number, distance: number): void {
    for (; age > 0; age--) this.#distances[age] = this.#distances[age - 1];
    this.#distances[0] = distance;
  }
}
