import type { AbortOptions, Store } from "../../stores/store.ts";
import { MissingRootError } from "../../stores/store_errors.ts";
import { isRefusal } from "../load_node.ts";
import { objectsBelow } from "../stored_objects.ts";

/** `objectsBelow`, for a folder that may not exist yet or a bucket that forbids listing. */
export async function listObjects(
  store: Store,
  path: string,
  options: AbortOptions,
): ReturnType<typeof objectsBelow> {
  try {
    return await objectsBelow(store, path, options);
  } catch (error) {
    if (error instanceof MissingRootError) return new Map();
    if (!isRefusal(error)) throw error;
  }
}
