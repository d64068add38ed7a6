import type { Lru } from "../../support/lru.ts";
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

interface Shelf {
  readonly sheltered: Lru<unknown>;
  readonly entries: Lru<Sized>;
}

/** `bytes` in a buffer of its own, so that keeping it keeps nothing larger alive. */
export function detached(bytes: Uint8Array): Uint8Array {
  return bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
}

/** One source's entries in a memory budget that it may share with others. */
export class MemoryTier {
  /** Not sheltered, since there may be one for each piece. */
  readonly answers: Lru<unknown>;
  readonly #shelves: Record<Kind, Shelf>;
  readonly #pieces: Lru<Uint8Array>;

  constructor({ sheltered, entries }: MemoryBudget) {
    const shelf = (): Shelf => ({ sheltered: sheltered.sibling(), entries: entries.sibling() });
    this.#shelves = { version: shelf(), index: shelf(), derived: shelf(), array: shelf() };
    this.#pieces = entries.sibling();
    this.answers = entries.sibling();
  }

  get<T>(kind: Kind, name: string): T | undefined {
    const { sheltered, entries } = this.#shelves[kind];
    const latest = sheltered.get(name);
    if (latest) return latest as T;
    const entry = entries.get(name);
    if (entry) sheltered.set(name, entry.value, entry.bytes);
    return entry?.value as T | undefined;
  }

  set(kind: Kind, name: string, value: object, valueBytes: number): void {
    const { sheltered, entries } = this.#shelves[kind];
    const bytes = valueBytes + OVERHEAD_BYTES;
    sheltered.set(name, value, bytes);
    entries.set(name, { value, bytes }, bytes);
  }

  delete(kind: Kind, name: string): void {
    this.#shelves[kind].sheltered.delete(name);
    this.#shelves[kind].entries.delete(name);
  }

  piece(version: Version, { offset, length }: Span): Uint8Array | undefined {
    return this.#pieces.get(pieceKey(version, offset, length));
  }

  keepPiece(version: Version, offset: number, bytes: Uint8Array): void {
    const { length } = bytes;
    if (length > this.#pieces.maxBytes) return;
    this.#pieces.set(pieceKey(version, offset, length), detached(bytes), length + OVERHEAD_BYTES);
  }
}

function pieceKey({ name }: Version, offset: number, length: number): string {
  return `${name}${offset}+${length}`;
}
