import { isKey } from "../support/keys.ts";
import type { ListEntry } from "./store.ts";

/** The child of `prefix` that is `key` or holds it, if `key` is a key below `prefix`. */
export function childOf(prefix: string, key: string): ListEntry | undefined {
  if (!key.startsWith(prefix) || !isKey(key)) return undefined;
  const slash = key.indexOf("/", prefix.length);
  return slash < 0 ? { key, kind: "object" } : { key: key.slice(0, slash), kind: "prefix" };
}
