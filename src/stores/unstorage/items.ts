import { CorruptDataError, UnsupportedError } from "../../errors.ts";
import { bytesOf } from "../../support/bytes.ts";
import type { Operation } from "../remote/attempt.ts";
import type { Remote } from "../remote/remote.ts";

/** The part of what unstorage's `createStorage` returns that {@link UnstorageStore} uses. */
export interface UnstorageStorage {
  /** Reads an item. */
  getItemRaw(key: string): Promise<unknown>;
  /** Writes an item. */
  setItemRaw(key: string, value: Uint8Array): Promise<void>;
  /** Removes an item. */
  removeItem(key: string): Promise<void>;
  /** Lists every item below `base`. */
  getKeys(base: string): Promise<string[]>;
  /** Finds the driver that an item would go to. */
  getMount(key: string): { driver: object };
}

/** A storage's items as bytes, with time-outs and retries. */
export class Items {
  constructor(readonly storage: UnstorageStorage, readonly remote: Remote) {}

  async get(operation: Operation, name: string): Promise<Uint8Array | undefined> {
    const value = await this.remote.call(operation, () => this.storage.getItemRaw(name));
    if (value === null || value === undefined) return undefined;
    if (value instanceof ArrayBuffer) return new Uint8Array(value);
    if (ArrayBuffer.isView(value)) return bytesOf(value);
    const { key } = operation;
    const message =
      `Cannot read "${key}": expected bytes from the driver, received ${typeof value}`;
    throw new CorruptDataError(message, { key });
  }

  /** Some drivers keep `bytes` itself, and others store all of the buffer behind it. */
  set(operation: Operation, name: string, bytes: Uint8Array): Promise<void> {
    this.#need(operation, name, "setItem", "setItemRaw");
    const own = new Uint8Array(bytes);
    const send = () => this.storage.setItemRaw(name, own);
    return this.remote.write(operation, { size: own.length, send });
  }

  remove(operation: Operation, name: string): Promise<void> {
    this.#need(operation, name, "removeItem");
    return this.remote.call(operation, () => this.storage.removeItem(name));
  }

  names(operation: Operation, base: string): Promise<string[]> {
    return this.remote.call(operation, () => this.storage.getKeys(base));
  }

  /** unstorage drops a change that its driver cannot make, and says nothing. */
  #need({ verb, key }: Operation, name: string, ...methods: string[]): void {
    const { driver } = this.storage.getMount(name);
    if (methods.some((method) => Reflect.get(driver, method))) return;
    throw new UnsupportedError(`Cannot ${verb} "${key}": the driver is read-only`, { key });
  }
}
