import { UnsupportedError, ZarrError } from "../errors.ts";
import { type Consolidated, consolidatedBelow, parseConsolidated } from "../format/consolidated.ts";
import type { NodeMetadata } from "../format/metadata.ts";
import { parseNode } from "../format/parse_node.ts";
import type { AbortOptions, Store } from "../stores/store.ts";
import { forEachConcurrently } from "../support/for_each_concurrently.ts";
import { joinKey, nameOf } from "../support/keys.ts";
import { folderNames, isNodeError } from "./list_children.ts";
import { isRefusal, loadNode } from "./load_node.ts";

/** A place in a store as people browse it, where a folder that is no group may hold some. */
export interface Tree {
  readonly name: string;
  readonly path: string;
  /** `unread` is past the limit. A node whose metadata is bad carries the error. */
  content: NodeMetadata | ZarrError | "folder" | "unread";
  children: Tree[];
  /** Why `children` is not all that there is. */
  incomplete?: string;
}

export interface TreeOptions extends AbortOptions {
  /** The most nodes to read from the store. The levels nearest the top come first. */
  readonly maxReads?: number;
  readonly maxNodes?: number;
  /** Uses consolidated metadata, which may be out of date, only where the store cannot list. */
  readonly preferListing?: boolean;
}

/** The node that was found at a place, if one was. */
export function nodeOf({ content }: Tree): NodeMetadata | undefined {
  return typeof content === "string" || content instanceof ZarrError ? undefined : content;
}

export function* flatten(tree: Tree): Generator<Tree> {
  yield tree;
  for (const child of tree.children) yield* flatten(child);
}

/** Everything at and below `path`. No array is listed. */
export async function readTree(
  store: Store,
  path: string,
  options: TreeOptions = {},
): Promise<Tree> {
  const { signal, preferListing } = options;
  let { maxReads = Infinity, maxNodes = Infinity } = options;
  type Visit = { tree: Tree; consolidated?: Consolidated };

  async function load({ tree, consolidated }: Visit): Promise<Consolidated | undefined> {
    if (!consolidated && --maxReads < 0) return undefined;
    try {
      const node = consolidated
        ? parseNode(consolidated.get(tree.name) ?? {}, tree.path)
        : await loadNode(store, tree.path, { signal, consolidated: true });
      tree.content = node ?? "folder";
      if (node?.kind !== "group") return undefined;
      return consolidated
        ? consolidatedBelow(consolidated, tree.name)
        : parseConsolidated(node, tree.path);
    } catch (error) {
      if (!isNodeError(error)) throw error;
      tree.content = error;
    }
  }

  async function addChildren(tree: Tree, consolidated?: Consolidated): Promise<Visit[]> {
    const names = consolidated?.keys().filter((name) => !name.includes("/")) ??
      folderNames(store, tree.path, { signal });
    for await (const name of names) {
      if (--maxNodes < 0) {
        tree.incomplete = "There are more than can be shown here";
        break;
      }
      tree.children.push({ name, path: joinKey(tree.path, name), content: "unread", children: [] });
    }
    tree.children.sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
    return tree.children.map((child) => ({ tree: child, consolidated }));
  }

  async function visit(place: Visit): Promise<Visit[]> {
    const { tree } = place;
    const consolidated = await load(place);
    if (tree.content !== "folder" && nodeOf(tree)?.kind !== "group") return [];
    try {
      return await addChildren(
        tree,
        preferListing && !place.consolidated ? undefined : consolidated,
      );
    } catch (error) {
      if (!isRefusal(error)) throw error;
      if (consolidated && tree.children.length === 0) return await addChildren(tree, consolidated);
      // At the top, a refusal is the whole answer, and must not pass for an empty folder.
      if (tree === top && tree.content === "folder" && !(error instanceof UnsupportedError)) {
        throw error;
      }
      tree.incomplete = (error as ZarrError).message;
      return [];
    }
  }

  const top: Tree = {
    name: nameOf(path),
    path,
    content: "unread",
    children: [],
  };
  for (let level: Visit[] = [{ tree: top }]; level.length > 0;) {
    const next: Visit[][] = [];
    await forEachConcurrently(level, 16, async (place) => void next.push(await visit(place)));
    level = next.flat();
  }
  return top;
}
