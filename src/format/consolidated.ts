import { UnsupportedError } from "../errors.ts";
import { isKey, joinKey } from "../support/keys.ts";
import { Field } from "./field.ts";
import type { JsonObject } from "./json_value.ts";
import { mergeJson, omitJson } from "./merge_json.ts";
import type { Documents, GroupMetadata } from "./metadata.ts";
import { isOptional } from "./v3/extension.ts";

/** The files of every node below a group, by path from that group. */
export type Consolidated = ReadonlyMap<string, Documents>;

const INLINE = "consolidated_metadata";
const parsed = new WeakMap<GroupMetadata, Consolidated | undefined>();

function* entriesOf(metadata: Field): Generator<[string, Field]> {
  for (const name of Object.keys(metadata.object())) {
    if (!isKey(name)) {
      new Field(name, metadata.key, metadata.name).invalid("keyed by paths inside the group");
    }
    yield [name, metadata.member(name)];
  }
}

/** zarr-python lists all descendants flat, but its first releases nested them group by group. */
function readInline(inline: Field, prefix: string, nodes: Map<string, Documents>): void {
  for (const [name, entry] of entriesOf(inline.member("metadata"))) {
    const nested = entry.member(INLINE);
    const document = nested.value === undefined
      ? entry.object()
      : omitJson(entry.object(), [INLINE]);
    nodes.set(prefix + name, { "zarr.json": document });
    if (!nested.isEmpty) readInline(nested, `${prefix}${name}/`, nodes);
  }
}

/** The files in a `.zmetadata`, by node. The group's own are at `""`. */
export function readZmetadata(document: JsonObject, path: string): Map<string, Documents> {
  const root = new Field(document, joinKey(path, ".zmetadata"));
  root.member("zarr_consolidated_format").oneOf(1);
  const nodes = new Map<string, Documents>();
  for (const [key, entry] of entriesOf(root.member("metadata"))) {
    const [, node = "", file] = /^(?:(.*)\/)?(\.z(?:array|group|attrs))$/s.exec(key) ?? [];
    if (file) nodes.set(node, { ...nodes.get(node), [file]: entry.object() });
  }
  return nodes;
}

function readConsolidated({ documents }: GroupMetadata, path: string): Consolidated | undefined {
  if (documents[".zmetadata"]) {
    const nodes = readZmetadata(documents[".zmetadata"], path);
    nodes.delete("");
    return nodes;
  }
  const inline = new Field(documents["zarr.json"], joinKey(path, "zarr.json")).member(INLINE);
  if (inline.isEmpty) return undefined;
  if (inline.member("kind").value !== "inline" && isOptional(inline.value)) return undefined;
  inline.member("kind").oneOf("inline");
  const nodes = new Map<string, Documents>();
  readInline(inline, "", nodes);
  return nodes;
}

/** A group's own consolidated metadata, if its documents have any. */
export function parseConsolidated(group: GroupMetadata, path: string): Consolidated | undefined {
  if (!parsed.has(group)) parsed.set(group, readConsolidated(group, path));
  return parsed.get(group);
}

/** The part of `consolidated` that belongs to the group at `path` within it. */
export function consolidatedBelow(consolidated: Consolidated, path: string): Consolidated {
  if (path === "") return consolidated;
  const below = new Map<string, Documents>();
  const prefix = `${path}/`;
  for (const [descendant, documents] of consolidated) {
    if (descendant.startsWith(prefix)) below.set(descendant.slice(prefix.length), documents);
  }
  return below;
}

function withInline(group: JsonObject, metadata: JsonObject): JsonObject {
  return mergeJson(group, { [INLINE]: { kind: "inline", must_understand: false, metadata } });
}

/** The one file that holds a group's consolidated metadata: `zarr.json` or `.zmetadata`. */
export function consolidatedDocuments(
  group: GroupMetadata,
  descendants: Iterable<readonly [path: string, documents: Documents]>,
): Documents {
  if (group.format === "n5") throw new UnsupportedError("N5 has no consolidated metadata");
  // zarr-python needs each group's children next to each other.
  const nodes = [...descendants]
    .map(([path, documents]) => ({ path, documents, depth: path.split("/").length }))
    .sort((a, b) => a.depth - b.depth || (a.path < b.path ? -1 : 1));
  if (group.format === 3) {
    const entries = nodes.flatMap(({ path, documents: { "zarr.json": document } }) => {
      if (!document) return [];
      return [[path, document.node_type === "group" ? withInline(document, {}) : document]];
    });
    return { "zarr.json": withInline(group.documents["zarr.json"], Object.fromEntries(entries)) };
  }
  const entries = [{ path: "", documents: group.documents }, ...nodes].flatMap((node) =>
    [".zgroup", ".zarray", ".zattrs"]
      .filter((file) => node.documents[file])
      .map((file) => [joinKey(node.path, file), node.documents[file]])
  );
  return { ".zmetadata": { zarr_consolidated_format: 1, metadata: Object.fromEntries(entries) } };
}
