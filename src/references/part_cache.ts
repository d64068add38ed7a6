import { Lru } from "../support/lru.ts";
import { SharedWork } from "./shared_work.ts";

interface Part {
  readonly bytes: number;
}

/** The pages or records of a set that are in memory. Callers who want the same one share its read. */
export class PartCache {
  readonly #parts: Lru<Part>;
  readonly #loading = new Map<string, SharedWork<Part>>();

  constructor(maxBytes: number) {
    this.#parts = new Lru(maxBytes);
  }

  get bytes(): number {
    return this.#parts.bytes;
  }

  /** `name` must stand for the same content for good. A failure is not remembered. */
  async load<T extends Part>(
    name: string,
    read: (signal: AbortSignal) => Promise<T>,
    signal?: AbortSignal,
  ): Promise<T> {
    const cached = this.#parts.get(name);
    if (cached) return cached as T;
    const work = this.#loading.get(name) ?? new SharedWork<Part>(read);
    this.#loading.set(name, work);
    try {
      const part = await work.join(signal);
      this.#parts.set(name, part, part.bytes);
      return part as T;
    } finally {
      if (!work.isRunning && this.#loading.get(name) === work) this.#loading.delete(name);
    }
  }
}
