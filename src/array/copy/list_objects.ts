import type { AbortOptions, Store } from "../../stores/store.ts";
import { unlessRootMissing } from "../../stores/store_errors.ts";
import { isRefusal } from "../load_node.ts";
import { objectsBelow } from "../stored_objects.ts";

/** `objectsBelow`, for a folder that may not exist yet or a bucket that forbids listing. */
export async function listObjects(
  store: Store,
  path: string,
  options: AbortOptions,
): ReturnType<typeof objectsBelow> {
  try {
    return await unlessRootMissing(objectsBelow(store, path, options), new Map());
  } catch (error) {
    if (!isRefusal(error)) throw error;
  }
}
