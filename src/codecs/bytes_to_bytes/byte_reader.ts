import { truncated } from "./corrupt.ts";

/** Reads headers. It throws where the bytes end early. */
export class ByteReader {
  constructor(readonly bytes: Uint8Array, public offset: number = 0) {}

  get remaining(): number {
    return this.bytes.length - this.offset;
  }

  /** Moves on, and returns the offset of what it passed. */
  skip(size: number): number {
    if (size > this.remaining) throw truncated();
    return (this.offset += size) - size;
  }

  take(size: number): Uint8Array {
    return this.bytes.subarray(this.skip(size), this.offset);
  }

  byte(): number {
    return this.bytes[this.skip(1)];
  }

  /** An unsigned integer, which is rounded if it is above 2^53. */
  littleEndian(size: number): number {
    const start = this.skip(size);
    let value = 0;
    for (let i = size - 1; i >= 0; i--) value = value * 256 + this.bytes[start + i];
    return value;
  }

  bigEndian(size: number): number {
    let value = 0;
    while (size-- > 0) value = value * 256 + this.byte();
    return value;
  }
}
