import { checkKey, prefixOf } from "../support/keys.ts";
import type { Store } from "./store.ts";

/** The part of `store` below `path`, as a store that can do what `store` can. */
export function withPrefix(store: Store, path: string): Store {
  const prefix = prefixOf(path);
  if (prefix === "") return store;
  const below = (key: string): string => {
    checkKey(key);
    return prefix + key;
  };
  const part: Store = {
    atomic: store.atomic,
    get: async (key, options) => await store.get(below(key), options),
    head: async (key, options) => await store.head(below(key), options),
  };
  const list = store.list?.bind(store);
  const put = store.put?.bind(store);
  const remove = store.delete?.bind(store);
  const snapshot = store.snapshot?.bind(store);
  if (snapshot) {
    // Callers tell versions apart by the identity of the snapshot.
    const parts = new WeakMap<Store, Store>();
    part.snapshot = async (options) => {
      const whole = await snapshot(options);
      const known = parts.get(whole) ?? withPrefix(whole, path);
      parts.set(whole, known);
      return known;
    };
  }
  if (put) part.put = async (key, bytes, options) => await put(below(key), bytes, options);
  if (remove) part.delete = async (key, options) => await remove(below(key), options);
  if (list) {
    part.list = async function* (folder, options) {
      for await (const entry of list(prefix + prefixOf(folder), options)) {
        yield { ...entry, key: entry.key.slice(prefix.length) };
      }
    };
  }
  return part;
}
