import { NotFoundError } from "../errors.ts";
import type { NodeMetadata } from "../format/metadata.ts";

type Kind = NodeMetadata["kind"];

/** Checks that a node was found, and that it is of the kind asked for, if one was. */
export function requireNode<K extends Kind = Kind>(
  node: NodeMetadata | undefined,
  path: string,
  kind?: K,
): NodeMetadata & { kind: K } {
  if (node && node.kind === (kind ?? node.kind)) return node as NodeMetadata & { kind: K };
  const reason = !node
    ? "no Zarr v3, Zarr v2 or N5 metadata is there"
    : node.kind === "group"
    ? "it is a group, which openGroup opens"
    : "it is an array, which openArray opens";
  const where = path === "" ? "the store's root" : `"${path}"`;
  throw new NotFoundError(`Cannot open the ${kind ?? "node"} at ${where}: ${reason}`, {
    key: path,
  });
}
