import { MetadataError, UnsupportedError, type ZarrError } from "../errors.ts";
import { type Consolidated, parseConsolidated } from "../format/consolidated.ts";
import type { GroupMetadata, NodeMetadata } from "../format/metadata.ts";
import { parseNode } from "../format/parse_node.ts";
import type { AbortOptions, Store } from "../stores/store.ts";
import { forEachConcurrently } from "../support/for_each_concurrently.ts";
import { isKey, joinKey, nameOf } from "../support/keys.ts";
import { loadNode } from "./load_node.ts";

const CONCURRENCY = 16;

/** A member of a group. One whose metadata cannot be read carries the error in its place. */
export interface Child {
  readonly name: string;
  readonly metadata: NodeMetadata | ZarrError;
}

export interface ListChildrenOptions extends AbortOptions {
  /** An ancestor's consolidated metadata, cut down to this group. */
  readonly consolidated?: Consolidated;
}

/** Whether an error is about one node's metadata, and so leaves its siblings usable. */
export function isNodeError(error: unknown): error is MetadataError | UnsupportedError {
  return error instanceof MetadataError || error instanceof UnsupportedError;
}

/** The names of the folders directly below `path`, of which any may be a node. */
export async function* folderNames(
  store: Pick<Store, "list">,
  path: string,
  { signal }: AbortOptions,
): AsyncGenerator<string> {
  if (!store.list) {
    throw new UnsupportedError(
      `Cannot list "${path}": the store has no listing, and there is no consolidated metadata`,
      { key: path },
    );
  }
  for await (const { key, kind } of store.list(path, { signal })) {
    const name = nameOf(key);
    if (kind === "prefix" && isKey(name)) yield name;
  }
}

/** A group's members by name, from consolidated metadata or else one listing. No array is listed. */
export async function listChildren(
  store: Pick<Store, "get" | "list">,
  path: string,
  group: GroupMetadata,
  { signal, consolidated = parseConsolidated(group, path) }: ListChildrenOptions = {},
): Promise<Child[]> {
  const load = async (name: string): Promise<NodeMetadata | undefined> => {
    const child = joinKey(path, name);
    if (consolidated) return parseNode(consolidated.get(name) ?? {}, child);
    const node = await loadNode(store, child, { signal, kind: "array" });
    // Only its parent says that a bare folder in a container without attributes is N5.
    return node ??
      (group.format === "n5" ? loadNode(store, child, { signal, format: "n5" }) : undefined);
  };
  const names = consolidated
    ? [...consolidated.keys()].filter((descendant) => !descendant.includes("/"))
    : folderNames(store, path, { signal });
  const children: Child[] = [];
  await forEachConcurrently(names, CONCURRENCY, async (name) => {
    const metadata = await load(name).catch((error) => {
      if (isNodeError(error)) return error;
      throw error;
    });
    if (metadata) children.push({ name, metadata });
  });
  return children.sort((a, b) => a.name < b.name ? -1 : 1);
}
