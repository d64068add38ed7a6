import type { Span } from "../../support/span.ts";
import type { MemoryBudget } from "./memory_budget.ts";
import type { Version } from "./version.ts";

/** What the objects around an entry's bytes take. */
const OVERHEAD_BYTES = 256;

type Kind = "version" | "index" | "derived" | "array";

interface Sized {
  readonly value: unknown;
  readonly bytes: number;
}

let tiers = 0;

/** `bytes` in a buffer of its own, so that keeping it keeps nothing larger alive. */
export function detached(bytes: Uint8Array): Uint8Array {
  return bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
}

/** One source's entries in a memory budget that it may share with others. */
export class MemoryTier {
  readonly #budget: MemoryBudget;
  readonly #id = `${tiers++}:`;

  constructor(budget: MemoryBudget) {
    this.#budget = budget;
  }

  get<T>(kind: Kind, name: string): T | undefined {
    const { sheltered, entries } = this.#budget;
    const key = this.#id + kind + name;
    const latest = sheltered.get(key);
    if (latest) return latest as T;
    const entry = entries.get(key) as Sized | undefined;
    if (entry) sheltered.set(key, entry.value, entry.bytes);
    return entry?.value as T | undefined;
  }

  set(kind: Kind, name: string, value: object, valueBytes: number): void {
    const [key, bytes] = [this.#id + kind + name, valueBytes + OVERHEAD_BYTES];
    this.#budget.sheltered.set(key, value, bytes);
    this.#budget.entries.set(key, { value, bytes }, bytes);
  }

  delete(kind: Kind, name: string): void {
    this.#budget.sheltered.delete(this.#id + kind + name);
    this.#budget.entries.delete(this.#id + kind + name);
  }

  piece(version: Version, span: Span): Uint8Array | undefined {
    return this.#budget.entries.get(this.#keyOf(version, span)) as Uint8Array | undefined;
  }

  keepPiece(version: Version, offset: number, bytes: Uint8Array): void {
    const { entries } = this.#budget;
    const { length } = bytes;
    if (length > entries.maxBytes) return;
    entries.set(this.#keyOf(version, { offset, length }), detached(bytes), length + OVERHEAD_BYTES);
  }

  #keyOf({ name }: Version, { offset, length }: Span): string {
    return `${this.#id}piece${name}${offset}+${length}`;
  }
}
