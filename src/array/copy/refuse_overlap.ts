import type { AbortOptions } from "../../stores/store.ts";
import { forEachConcurrently } from "../../support/for_each_concurrently.ts";
import { isWithin, joinKey } from "../../support/keys.ts";
import type { Location } from "../handle.ts";
import { flatten, readTree } from "../read_tree.ts";
import { requireWritable } from "../write/writable_store.ts";
import { refuseCopy } from "./copy_options.ts";

/** What the names of a copy's own files start with. */
export const WORKING_NAME = ".zarr-edge-copy";

const OVERLAP = "the destination is the source, is inside it or holds it. Choose another place";

/** For two paths in one store, or two locations. */
export function refuseOverlap(source: string, destination: string): void {
  if (isWithin(source, destination) || isWithin(destination, source)) refuseCopy(OVERLAP);
}

/**
 * Two stores may be one place under two names. So this leaves a mark in each of the destination's
 * `folders`, looks for it throughout the source, and takes it away again.
 */
export async function refuseHiddenOverlap(
  source: Location,
  destination: Location,
  folders: readonly string[],
  { signal }: AbortOptions,
): Promise<void> {
  const store = requireWritable(destination.store, destination.path);
  const mark = `${WORKING_NAME}-${crypto.randomUUID()}`;
  const marked: string[] = [];
  try {
    await forEachConcurrently(folders, 16, async (folder) => {
      marked.push(joinKey(folder, mark));
      await store.put(joinKey(folder, mark), new Uint8Array(1), { signal });
    });
    const tree = await readTree(source.store, source.path, { preferListing: true, signal });
    await forEachConcurrently(flatten(tree), 16, async ({ path }) => {
      if (await source.store.head(joinKey(path, mark), { signal })) refuseCopy(OVERLAP);
    });
  } finally {
    // A mark that stays is harmless, and the next run removes it.
    await forEachConcurrently(marked, 16, (key) => store.delete(key).catch(() => {}));
  }
}
