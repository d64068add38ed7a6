import type { ListEntry, MemoryStore } from "../../src/stores/mod.ts";

export async function* objectsBelow(store: MemoryStore, prefix: string): AsyncGenerator<ListEntry> {
  for await (const entry of store.list(prefix)) {
    if (entry.kind === "object") yield entry;
    else yield* objectsBelow(store, entry.key);
  }
}
