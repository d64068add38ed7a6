import type { DecodeBounds } from "../codec.ts";
import { oversized } from "./corrupt.ts";

/** A decoder's output, which grows with what is really there and never past its bounds. */
export class GrowingOutput {
  bytes: Uint8Array;
  length = 0;

  constructor(readonly bounds: DecodeBounds) {
    this.bytes = new Uint8Array(bounds.exact ? bounds.maxSize : Math.min(bounds.maxSize, 65536));
  }

  /** Adds `size` bytes for the caller to fill, and returns their offset. It may replace `bytes`. */
  extend(size: number): number {
    const start = this.length;
    if (start + size > this.bytes.length) {
      const { maxSize } = this.bounds;
      if (start + size > maxSize) throw oversized(maxSize);
      const larger = new Uint8Array(Math.min(maxSize, 2 * (start + size)));
      larger.set(this.bytes);
      this.bytes = larger;
    }
    this.length += size;
    return start;
  }

  append(part: Uint8Array): void {
    const start = this.extend(part.length);
    this.bytes.set(part, start);
  }

  /** A view of what has been written from `start` on. */
  since(start: number): Uint8Array {
    return this.bytes.subarray(start, this.length);
  }
}
