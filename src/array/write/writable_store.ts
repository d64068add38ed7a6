import { UnsupportedError } from "../../errors.ts";
import type { Store } from "../../stores/store.ts";

export type WritableStore = Store & Required<Pick<Store, "put" | "delete">>;

export function requireWritable(store: Store, path: string): WritableStore {
  if (store.put && store.delete) return store as WritableStore;
  throw new UnsupportedError(`Cannot write "${path}": the store is read-only`, { key: path });
}
