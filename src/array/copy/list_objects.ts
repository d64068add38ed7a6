import { MissingRootError } from "../../stores/store_errors.ts";
import type { AbortOptions, ListEntry, Store } from "../../stores/store.ts";
import { isRefusal } from "../load_node.ts";
import { keysBelow } from "../write/stored_objects.ts";

/** Every key below a path, with its ETag if the listing has one. `undefined` where there is no listing. */
export async function listObjects(
  store: Store,
  path: string,
  options: AbortOptions,
): Promise<Map<string, string | undefined> | undefined> {
  const list = store.list?.bind(store);
  if (!list) return undefined;
  const etags = new Map<string, string | undefined>();
  const noting: Store = {
    get: store.get.bind(store),
    head: store.head.bind(store),
    async *list(prefix, listOptions): AsyncGenerator<ListEntry> {
      for await (const entry of list(prefix, listOptions)) {
        if (entry.kind === "object") etags.set(entry.key, entry.etag);
        yield entry;
      }
    },
  };
  try {
    return await keysBelow(noting, path, options) && etags;
  } catch (error) {
    if (error instanceof MissingRootError) return etags;
    if (!isRefusal(error) || etags.size > 0) throw error;
  }
}
