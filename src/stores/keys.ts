import { InvalidArgumentError } from "../errors.ts";
import type { ListEntry } from "./store.ts";

const UNSAFE_KEY = /(^|\/)\.{0,2}(\/|$)|[\\\0]/;

export function isKey(key: string): boolean {
  return !UNSAFE_KEY.test(key) && key.isWellFormed();
}

/** Refuses a key that some backend would take for another key, or for one outside its root. */
export function checkKey(key: string): void {
  if (isKey(key)) return;
  throw new InvalidArgumentError(
    `Cannot use the key ${JSON.stringify(key)}: a key is names joined by "/", none of them ` +
      `empty, "." or "..", with no backslash, NUL or lone surrogate`,
    { key },
  );
}

/** Joins paths, of which any may be the root, `""`. */
export function joinKey(...parts: readonly string[]): string {
  return parts.filter((part) => part !== "").join("/");
}

/** A path as people write it (`"/a/b/"`) as a checked key, or `""` for the root. */
export function normalizePath(path: string): string {
  const trimmed = path.replace(/^\//, "").replace(/\/$/, "");
  if (trimmed !== "") checkKey(trimmed);
  return trimmed;
}

/** What every key below `path` starts with: `""`, or the path and a slash. */
export function prefixOf(path: string): string {
  const normal = normalizePath(path);
  return normal === "" ? "" : `${normal}/`;
}

/** The child of `prefix` that is `key` or holds it, if `key` is a key below `prefix`. */
export function childOf(prefix: string, key: string): ListEntry | undefined {
  if (!key.startsWith(prefix) || !isKey(key)) return undefined;
  const slash = key.indexOf("/", prefix.length);
  return slash < 0 ? { key, kind: "object" } : { key: key.slice(0, slash), kind: "prefix" };
}
