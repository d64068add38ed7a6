import type { Lru } from "../../support/lru.ts";
import type { Span } from "./spans.ts";
import type { Version } from "./version.ts";

/** What the objects around an entry's bytes take. */
const OVERHEAD_BYTES = 256;

type Kind = "version" | "piece" | "index" | "derived" | "array";

let tiers = 0;

/** `bytes` in a buffer of its own, so that keeping it keeps nothing larger alive. */
export function detached(bytes: Uint8Array): Uint8Array {
  return bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
}

/** One source's entries in a memory budget that it may share with others. */
export class MemoryTier {
  readonly #lru: Lru<unknown>;
  readonly #id = `${tiers++}:`;

  constructor(lru: Lru<unknown>) {
    this.#lru = lru;
  }

  get<T>(kind: Kind, name: string): T | undefined {
    return this.#lru.get(this.#id + kind + name) as T | undefined;
  }

  set(kind: Kind, name: string, value: unknown, bytes: number): void {
    this.#lru.set(this.#id + kind + name, value, bytes + OVERHEAD_BYTES);
  }

  delete(kind: Kind, name: string): void {
    this.#lru.delete(this.#id + kind + name);
  }

  piece(version: Version, span: Span): Uint8Array | undefined {
    return this.get("piece", `${version.name}${span.offset}+${span.length}`);
  }

  keepPiece(version: Version, offset: number, bytes: Uint8Array): void {
    if (bytes.length > this.#lru.maxBytes) return;
    this.set("piece", `${version.name}${offset}+${bytes.length}`, detached(bytes), bytes.length);
  }
}
