import { InvalidArgumentError } from "../errors.ts";
import type { Store } from "../stores/store.ts";
import { describeValue } from "../support/describe_value.ts";
import { normalizePath } from "../support/keys.ts";

/** Checks the store and the path that a public function starts with, and normalises the path. */
export function checkedPath(action: string, store: Store, path: string): string {
  if (typeof store?.get === "function" && typeof path === "string") return normalizePath(path);
  throw new InvalidArgumentError(
    `Cannot ${action}: expected a Store, such as new HttpStore(url), and a path, ` +
      `received ${describeValue(store)} and ${describeValue(path)}`,
  );
}
