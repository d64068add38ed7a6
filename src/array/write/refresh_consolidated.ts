import { NotFoundError } from "../../errors.ts";
import {
  consolidatedDocuments,
  parseConsolidated,
  readZmetadata,
} from "../../format/consolidated.ts";
import { equalJson, type JsonObject } from "../../format/json_value.ts";
import { omitJson } from "../../format/merge_json.ts";
import type { Documents, GroupMetadata } from "../../format/metadata.ts";
import { parseNode } from "../../format/parse_node.ts";
import { encodeDocument } from "../../format/stringify_json.ts";
import type { AbortOptions } from "../../stores/store.ts";
import { ancestorsOf, joinKey, prefixOf } from "../../support/keys.ts";
import { readDocument } from "../read_document.ts";
import { type NodeHandle, readNode } from "./read_node.ts";
import { retryConflicts, unchangedSince } from "./retry_conflicts.ts";
import { requireWritable } from "./writable_store.ts";

/** The nodes in one consolidated file, by path from its group. Zarr v2 has the group's own at "". */
type Entries = Map<string, Documents>;

export function consolidatedFile(format: 2 | 3): string {
  return format === 3 ? "zarr.json" : ".zmetadata";
}

/** A node's files as a consolidated entry, which holds no consolidated metadata of its own. */
export function entryOf(documents: Documents): Documents {
  const { "zarr.json": v3, ...others } = documents;
  return v3 ? { "zarr.json": omitJson(v3, ["consolidated_metadata"]) } : others;
}

function entriesIn(document: JsonObject, format: 2 | 3, path: string): Entries | undefined {
  if (format === 2) return readZmetadata(document, path);
  const node = parseNode({ "zarr.json": document }, path);
  const entries = node?.kind === "group" ? parseConsolidated(node, path) : undefined;
  return entries && new Map(entries);
}

/** Edits each consolidated file that covers a node. `name` is the node's path within that file. */
async function editConsolidated(
  handle: NodeHandle,
  edit: (entries: Entries, name: string) => void | Promise<void>,
  { signal }: AbortOptions,
): Promise<void> {
  const { path, metadata: { format, kind } } = handle;
  if (format === "n5") return;
  const store = requireWritable(handle.store, path);
  const file = consolidatedFile(format);
  const editAt = async (owner: string): Promise<void> => {
    const key = joinKey(owner, file);
    const stored = await readDocument(store, key, { signal });
    const entries = stored && entriesIn(stored.document, format, owner);
    if (!entries) return;
    await edit(entries, path.slice(prefixOf(owner).length));
    const documents = entries.get("") ?? { [file]: stored.document };
    entries.delete("");
    const group: GroupMetadata = { kind: "group", format, attributes: {}, documents };
    const document = consolidatedDocuments(group, entries)[file];
    if (equalJson(document, stored.document)) return;
    await store.put(key, encodeDocument(document), { ...unchangedSince(stored), signal });
  };
  const owners = [...ancestorsOf(path), ...format === 2 && kind === "group" ? [path] : []];
  const results = await Promise.allSettled(
    owners.map((owner) =>
      retryConflicts(store, joinKey(owner, file), () => editAt(owner), { signal })
    ),
  );
  for (const result of results) if (result.status === "rejected") throw result.reason;
}

/**
 * Brings a node's entry up to date in all consolidated metadata above it. The node is read after
 * each such file, so of several writers the last one leaves the newest entry.
 */
export function refreshConsolidated(handle: NodeHandle, options: AbortOptions): Promise<void> {
  return editConsolidated(handle, async (entries, name) => {
    try {
      entries.set(name, entryOf((await readNode(handle, options)).metadata.documents));
    } catch (error) {
      if (!(error instanceof NotFoundError)) throw error;
    }
  }, options);
}

/** Takes a node and its descendants out of the consolidated metadata above it. */
export function removeFromConsolidated(handle: NodeHandle, options: AbortOptions): Promise<void> {
  return editConsolidated(handle, (entries, name) => {
    for (const other of entries.keys()) {
      const isRemoved = other === name || other.startsWith(prefixOf(name));
      if (isRemoved && other !== "") entries.delete(other);
    }
  }, options);
}
