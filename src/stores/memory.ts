// deno-lint-ignore-file require-await -- async, so that a bad key rejects as in every other store
import { checkKey, prefixOf } from "../support/keys.ts";
import { childOf } from "./child_of.ts";
import type {
  AbortOptions,
  DeleteOptions,
  GetOptions,
  ListEntry,
  ObjectInfo,
  PutOptions,
  Store,
  StoredObject,
} from "./store.ts";
import { checkConditions, objectFromBytes } from "./stored_object.ts";

/**
 * A store in this process's memory.
 *
 * @example
 * ```ts
 * import { MemoryStore } from "@zarr-edge/core/stores";
 *
 * const store = new MemoryStore();
 * await store.put("a/b", new Uint8Array([1, 2, 3]));
 * const tail = await store.get("a/b", { range: { suffix: 2 } });
 * console.log(await tail?.bytes()); // Uint8Array [2, 3]
 * ```
 */
export class MemoryStore implements Store {
  /** Every condition holds against every other writer. */
  readonly atomic: Store["atomic"] = { put: true, delete: true };
  readonly #objects = new Map<string, { bytes: Uint8Array; info: ObjectInfo }>();

  /** Reads an object, or a range of it, without copying. */
  async get(key: string, options: GetOptions = {}): Promise<StoredObject | undefined> {
    const object = this.#find(key, options);
    return object && objectFromBytes(key, object.bytes, object.info, options);
  }

  /** Describes an object. */
  async head(key: string, options: AbortOptions = {}): Promise<ObjectInfo | undefined> {
    return this.#find(key, options)?.info;
  }

  /** Lists one level below `prefix`. */
  async *list(prefix: string, options: AbortOptions = {}): AsyncIterable<ListEntry> {
    options.signal?.throwIfAborted();
    const start = prefixOf(prefix);
    const prefixes = new Set<string>();
    for (const [key, { info }] of [...this.#objects]) {
      const child = childOf(start, key);
      if (child?.kind === "object") yield { ...child, ...info };
      else if (child) prefixes.add(child.key);
    }
    for (const key of prefixes) yield { key, kind: "prefix" };
  }

  /** Stores a copy of `bytes`. */
  async put(key: string, bytes: Uint8Array, options: PutOptions = {}): Promise<ObjectInfo> {
    checkConditions(key, this.#find(key, options)?.info, options);
    const info = { size: bytes.length, etag: crypto.randomUUID(), lastModified: new Date() };
    this.#objects.set(key, { bytes: new Uint8Array(bytes), info });
    return info;
  }

  /** Removes an object. */
  async delete(key: string, options: DeleteOptions = {}): Promise<void> {
    checkConditions(key, this.#find(key, options)?.info, options);
    this.#objects.delete(key);
  }

  #find(key: string, options: AbortOptions): { bytes: Uint8Array; info: ObjectInfo } | undefined {
    options.signal?.throwIfAborted();
    checkKey(key);
    return this.#objects.get(key);
  }
}
