import type { AbortOptions, Store } from "../stores/store.ts";
import { normalizePath } from "../support/keys.ts";
import { recognize } from "./recognize.ts";
import type { ReferenceStoreOptions } from "./reference_options.ts";
import { ReferenceStore } from "./reference_store.ts";

/** The set of references at `key`, or `undefined` when something else, or nothing, is there. */
export async function openReferences(
  store: Store,
  key: string,
  options: ReferenceStoreOptions & AbortOptions = {},
): Promise<ReferenceStore | undefined> {
  const { kind } = await recognize(store, normalizePath(key), options.signal);
  return kind && new ReferenceStore(store, key, options);
}
