import {
  CorruptDataError,
  PreconditionError,
  StoreError,
  UnsatisfiableRangeError,
} from "../../errors.ts";
import type { AbortOptions, ObjectInfo, Store, StoredObject } from "../store.ts";
import { discard } from "../stored_object.ts";

/** One version of a zip file. A read of any other version throws `PreconditionError`. */
export class ArchiveFile {
  constructor(readonly store: Store, readonly key: string, readonly info: ObjectInfo) {}

  async read(offset: number, length: number, { signal }: AbortOptions): Promise<StoredObject> {
    if (offset + length > this.info.size) {
      throw this.corrupt(`byte ${offset + length} is past its end`);
    }
    const options = { range: { offset, length }, ifMatch: this.info.etag, signal };
    const object = await this.store.get(this.key, options).catch((error) => {
      throw error instanceof UnsatisfiableRangeError ? this.changed() : error;
    });
    if (object && this.#isSame(object)) return object;
    discard(object);
    throw this.changed();
  }

  async bytes(offset: number, length: number, options: AbortOptions): Promise<Uint8Array> {
    return await (await this.read(offset, length, options)).bytes();
  }

  /** For an answer that reads no bytes: checks that the file is still this version. */
  async confirm({ signal }: AbortOptions): Promise<void> {
    const now = await this.store.head(this.key, { signal });
    if (!now || !this.#isSame(now)) throw this.changed();
  }

  changed(): PreconditionError {
    return new PreconditionError(`The zip file "${this.key}" has changed`, { key: this.key });
  }

  corrupt(cause: string, entry?: string): CorruptDataError {
    const what = entry === undefined ? "" : `"${entry}" in `;
    const message = `Cannot read ${what}the zip file "${this.key}": ${cause}`;
    return new CorruptDataError(message, { key: entry ?? this.key });
  }

  #isSame({ size, etag, lastModified }: ObjectInfo): boolean {
    const { info } = this;
    return size === info.size && etag === info.etag &&
      (etag !== undefined || lastModified?.getTime() === info.lastModified?.getTime());
  }
}

/** The zip file itself is absent, which says nothing of the keys that it should hold. */
export class MissingArchiveError extends StoreError {}
