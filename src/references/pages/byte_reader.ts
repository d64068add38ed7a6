import { CorruptDataError } from "../../errors.ts";
import { MAX_NAME_LENGTH } from "../reference.ts";

/** Reads what `ByteWriter` writes. `key` names the object in errors. */
export class ByteReader {
  readonly #bytes: Uint8Array;
  readonly #key: string;
  #offset = 0;

  constructor(bytes: Uint8Array, key: string) {
    this.#bytes = bytes;
    this.#key = key;
  }

  get done(): boolean {
    return this.#offset >= this.#bytes.length;
  }

  number(): number {
    for (let value = 0, scale = 1; scale <= 2 ** 49 && !this.done; scale *= 128) {
      const byte = this.#bytes[this.#offset++];
      value += (byte & 127) * scale;
      if (byte < 128 && value <= Number.MAX_SAFE_INTEGER) return value;
    }
    throw this.corrupt("a number is cut short or too large");
  }

  text(previous = ""): string {
    const shared = this.number();
    const added = this.number();
    if (shared > previous.length || shared + added > MAX_NAME_LENGTH) {
      throw this.corrupt("a string has an impossible length");
    }
    const units = new Array<number>(added);
    for (let i = 0; i < added; i++) units[i] = this.number();
    return previous.slice(0, shared) + String.fromCharCode(...units);
  }

  /** A view, not a copy. */
  bytes(): Uint8Array {
    const length = this.number();
    if (length > this.#bytes.length - this.#offset) throw this.corrupt("a value is cut short");
    return this.#bytes.subarray(this.#offset, this.#offset += length);
  }

  corrupt(cause: string): CorruptDataError {
    return corruptPage(this.#key, cause);
  }
}

export function corruptPage(key: string, cause: string): CorruptDataError {
  return new CorruptDataError(`The page of references "${key}" is corrupt: ${cause}`, { key });
}
