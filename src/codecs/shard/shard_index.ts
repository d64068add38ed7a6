import type { Span } from "../../support/span.ts";

/** Marks an entry with no chunk, in place of its offset. */
export const EMPTY_ENTRY = -1;

/** Where each chunk of one shard is. Every span has been checked against the shard's size. */
export class ShardIndex {
  readonly #pairs: Float64Array;

  /** `pairs` holds an offset and a length for each entry. */
  constructor(pairs: Float64Array) {
    this.#pairs = pairs;
  }

  get count(): number {
    return this.#pairs.length / 2;
  }

  /** The memory that the index holds. */
  get byteLength(): number {
    return this.#pairs.byteLength;
  }

  /** The bytes of a chunk, or `undefined` where none is stored. */
  span(entry: number): Span | undefined {
    const offset = this.#pairs[2 * entry];
    return offset === EMPTY_ENTRY ? undefined : { offset, length: this.#pairs[2 * entry + 1] };
  }
}
