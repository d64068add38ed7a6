import { delay } from "../support/backoff.ts";

/** On workerd another request's promise may never settle, so it is awaited only this long. */
const PATIENCE_MILLISECONDS = 3000;

/** A value that one caller loads for all who want it at that time. */
export class SharedLoad<T> {
  value?: T;
  #loading?: Promise<unknown>;

  /** Loads a new value. A caller whose wait for another's load is in vain makes its own. */
  async refresh(load: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    const before = this.value;
    if (this.#loading) {
      const over = new AbortController();
      const either = AbortSignal.any([over.signal, signal ?? over.signal]);
      await Promise.race([this.#loading, delay(PATIENCE_MILLISECONDS, either)]);
      over.abort();
      if (this.value !== undefined && this.value !== before) return this.value;
    }
    const loading = load().then((value) => this.value = value);
    this.#loading = loading.catch(() => {}).then(() => this.#loading = undefined);
    return await loading;
  }
}
