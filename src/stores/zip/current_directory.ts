import { PreconditionError, StoreError } from "../../errors.ts";
import { delay } from "../../support/backoff.ts";
import type { AbortOptions, Store } from "../store.ts";
import { ZipDirectory } from "./zip_directory.ts";

const MAX_REOPENINGS = 3;
/** On workerd another request's promise may never settle, so it is awaited only this long. */
const PATIENCE_MILLISECONDS = 3000;

/** Keeps the directory of a zip file, and reads it again when the file turns out to be another. */
export class CurrentDirectory {
  #directory?: ZipDirectory;
  #loading?: Promise<unknown>;

  constructor(readonly store: Store, readonly key: string) {}

  /** Runs `work`, which throws `PreconditionError` if the file has changed under it. */
  async use<T>(options: AbortOptions, work: (directory: ZipDirectory) => Promise<T>): Promise<T> {
    for (let reopenings = 0; reopenings <= MAX_REOPENINGS; reopenings++) {
      options.signal?.throwIfAborted();
      let directory: ZipDirectory | undefined;
      try {
        directory = this.#directory ?? await this.#load(options);
        return await work(directory);
      } catch (error) {
        if (!(error instanceof PreconditionError)) throw error;
        if (this.#directory === directory) this.#directory = undefined;
      }
    }
    const { key } = this;
    throw new StoreError(`The zip file "${key}" keeps changing`, { key, transient: true });
  }

  async #load(options: AbortOptions): Promise<ZipDirectory> {
    if (this.#loading) {
      const over = new AbortController();
      const signal = AbortSignal.any([over.signal, options.signal ?? over.signal]);
      await Promise.race([this.#loading, delay(PATIENCE_MILLISECONDS, signal)]);
      over.abort();
      if (this.#directory) return this.#directory;
    }
    const loading = ZipDirectory.read(this.store, this.key, options)
      .then((directory) => this.#directory = directory);
    this.#loading = loading.catch(() => {}).then(() => this.#loading = undefined);
    return await loading;
  }
}
