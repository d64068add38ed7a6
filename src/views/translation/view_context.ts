import type { CodecRegistry } from "../../codecs/codec.ts";
import { isWorkerd } from "../../support/is_workerd.ts";
import type { Source } from "../source.ts";

/** What a view shows, and as what. */
export interface ViewContext {
  readonly source: Source;
  readonly format: 3 | 2;
  readonly codecs: CodecRegistry | undefined;
}

/** The origin reads that one answer may take. Workers end a request at a thousand. */
export function readBudget(): number {
  return isWorkerd() ? 900 : 20_000;
}

/** How many of a folder's entries are looked up at once. */
export const LOOKUPS_AT_ONCE = 16;
