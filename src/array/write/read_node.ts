import { NotFoundError } from "../../errors.ts";
import type { JsonObject } from "../../format/json_value.ts";
import type { Documents, NodeMetadata } from "../../format/metadata.ts";
import { parseNode } from "../../format/parse_node.ts";
import type { AbortOptions, Store } from "../../stores/store.ts";
import { joinKey } from "../../support/keys.ts";
import { readDocument } from "../read_document.ts";

/** A node, and where it is. Its metadata may be out of date. */
export interface NodeHandle<Node extends NodeMetadata = NodeMetadata> {
  readonly store: Store;
  readonly path: string;
  readonly metadata: Node;
}

export interface StoredNode<Node> {
  readonly metadata: Node;
  /** The version of each file that is there. */
  readonly versions: ReadonlyMap<string, { readonly etag?: string }>;
}

/** A node's files, with the one that makes it a node last. */
export function filesOf({ format, kind }: NodeMetadata): string[] {
  if (format === 2) return [".zattrs", kind === "array" ? ".zarray" : ".zgroup"];
  return [format === 3 ? "zarr.json" : "attributes.json"];
}

/** A node's metadata as it is stored now. */
export async function readNode<Node extends NodeMetadata>(
  { store, path, metadata: known }: NodeHandle<Node>,
  options: AbortOptions,
): Promise<StoredNode<Node>> {
  const files = filesOf(known);
  const stored = await Promise.all(
    files.map((file) => readDocument(store, joinKey(path, file), options)),
  );
  const documents: Record<string, JsonObject> = {};
  const versions = new Map<string, { etag?: string }>();
  stored.forEach((found, i) => {
    if (!found) return;
    documents[files[i]] = found.document;
    versions.set(files[i], found);
  });
  // An N5 group need not have a file.
  const implied: Documents = known.format === "n5" ? { "attributes.json": {} } : {};
  const metadata = parseNode({ ...implied, ...documents }, path);
  if (metadata?.kind === known.kind) return { metadata: metadata as Node, versions };
  throw new NotFoundError(`Cannot change "${path}": the ${known.kind} is no longer there`, {
    key: path,
  });
}
