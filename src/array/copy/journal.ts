import { Field } from "../../format/field.ts";
import { encodeDocument } from "../../format/stringify_json.ts";
import type { AbortOptions } from "../../stores/store.ts";
import { unlessRootMissing } from "../../stores/store_errors.ts";
import { joinKey } from "../../support/keys.ts";
import type { Location } from "../handle.ts";
import { readDocument } from "../read_document.ts";
import { retryConflicts } from "../write/retry_conflicts.ts";
import { requireWritable } from "../write/writable_store.ts";
import { WORKING_NAME } from "./refuse_overlap.ts";

/** What an unfinished copy leaves at the top of its destination. */
export interface Journal {
  readonly identity: string;
  /** The paths below which every key is the copy's own, from that top. */
  readonly roots: readonly string[];
  /** The version of the source that each array's stored objects came from. */
  readonly versions: readonly string[];
}

export function journalKey({ path }: Location): string {
  return joinKey(path, `${WORKING_NAME}.json`);
}

export async function readJournal(
  destination: Location,
  options: AbortOptions,
): Promise<Journal | undefined> {
  const key = journalKey(destination);
  const stored = await unlessRootMissing(readDocument(destination.store, key, options));
  if (!stored) return undefined;
  const root = new Field(stored.document, key);
  const texts = (name: string): string[] => root.member(name).items().map((item) => item.string());
  return {
    identity: root.member("identity").string(),
    roots: texts("roots"),
    versions: texts("versions"),
  };
}

export function writeJournal(
  destination: Location,
  journal: Journal,
  options: AbortOptions,
): Promise<void> {
  return putObject(destination, journalKey(destination), encodeDocument({ ...journal }), options);
}

/** One blind write, which waits out a store's limit on writes to a key. */
export async function putObject(
  { store }: Location,
  key: string,
  bytes: Uint8Array,
  { signal }: AbortOptions,
): Promise<void> {
  await retryConflicts(store, key, () => requireWritable(store, key).put(key, bytes, { signal }), {
    signal,
  });
}
