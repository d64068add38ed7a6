import type { Reference } from "../reference.ts";
import { readBlock, writeBlock } from "./block.ts";
import { ByteReader } from "./byte_reader.ts";
import { ByteWriter } from "./byte_writer.ts";

const BLOCK_REFERENCES = 64;
const PAGE_REFERENCES = 4096;
const PAGE_INLINE_BYTES = 256 * 1024;

/** The position of the last of the sorted `keys` that is not after `key`, or -1. */
export function floorIndex(keys: readonly string[], key: string): number {
  let low = 0;
  for (let high = keys.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (keys[middle] <= key) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** Cuts references into pages, none of them empty. */
export function* paginate(references: Iterable<Reference>): Generator<Reference[]> {
  let page: Reference[] = [];
  let inlineBytes = 0;
  for (const reference of references) {
    const bytes = "data" in reference ? reference.data.length : 0;
    const isFull = page.length === PAGE_REFERENCES || inlineBytes + bytes > PAGE_INLINE_BYTES;
    if (isFull && page.length > 0) {
      yield page;
      page = [];
      inlineBytes = 0;
    }
    page.push(reference);
    inlineBytes += bytes;
  }
  if (page.length > 0) yield page;
}

/** The content of a page: its blocks, each after its length. */
export function encodePage(references: readonly Reference[]): Uint8Array {
  const page = new ByteWriter();
  const block = new ByteWriter();
  for (let start = 0; start < references.length; start += BLOCK_REFERENCES) {
    writeBlock(block, references.slice(start, start + BLOCK_REFERENCES));
    page.bytes(block.take());
  }
  return page.take();
}

/** A page stays encoded in memory, and a look-up decodes one block of it. */
export class Page {
  /** About how much memory the page holds. */
  readonly bytes: number;
  readonly #key: string;
  readonly #blocks: Uint8Array[] = [];
  readonly #firstKeys: string[] = [];

  constructor(content: Uint8Array, key: string) {
    this.#key = key;
    this.bytes = content.length;
    const reader = new ByteReader(content, key);
    while (!reader.done) {
      if (this.#blocks.length === PAGE_REFERENCES) throw reader.corrupt("it has too many blocks");
      const block = reader.bytes();
      const firstKey = new ByteReader(block, key).text();
      this.#blocks.push(block);
      this.#firstKeys.push(firstKey);
      this.bytes += 160 + 2 * firstKey.length;
    }
  }

  /** The references from `key` on. */
  *from(key: string): Generator<Reference> {
    for (let i = Math.max(0, floorIndex(this.#firstKeys, key)); i < this.#blocks.length; i++) {
      for (const reference of readBlock(this.#blocks[i], this.#key)) {
        if (reference.key >= key) yield reference;
      }
    }
  }
}
