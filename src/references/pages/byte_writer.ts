/** Appends the page format's numbers and strings to a buffer that grows. */
export class ByteWriter {
  #buffer = new Uint8Array(4096);
  length = 0;

  number(value: number): void {
    this.#reserve(8);
    // Division, because shifts stop at 32 bits.
    for (; value > 127; value = Math.floor(value / 128)) {
      this.#buffer[this.length++] = value & 127 | 128;
    }
    this.#buffer[this.length++] = value;
  }

  /** Writes `value` as what it shares with the start of `previous`, and the rest. */
  text(value: string, previous = ""): void {
    const most = Math.min(value.length, previous.length);
    let shared = 0;
    while (shared < most && value.charCodeAt(shared) === previous.charCodeAt(shared)) shared++;
    this.number(shared);
    this.number(value.length - shared);
    for (let i = shared; i < value.length; i++) this.number(value.charCodeAt(i));
  }

  bytes(value: Uint8Array): void {
    this.number(value.length);
    this.#reserve(value.length);
    this.#buffer.set(value, this.length);
    this.length += value.length;
  }

  /** What was written, valid until the next write. The writer starts again. */
  take(): Uint8Array {
    const written = this.#buffer.subarray(0, this.length);
    this.length = 0;
    return written;
  }

  #reserve(count: number): void {
    if (this.length + count <= this.#buffer.length) return;
    const grown = new Uint8Array(Math.max(this.length + count, 2 * this.#buffer.length));
    grown.set(this.#buffer);
    this.#buffer = grown;
  }
}
