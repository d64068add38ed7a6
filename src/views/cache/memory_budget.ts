import { Lru } from "../../support/lru.ts";
import { FillBudget } from "./fill_budget.ts";
import { WINDOW_BYTES } from "./spans.ts";

/** The memory of any number of sources. */
export class MemoryBudget {
  readonly entries: Lru<unknown>;
  /** The latest indexes, versions and metadata once more, where no burst of chunks evicts them. */
  readonly sheltered: Lru<unknown>;
  readonly fills: FillBudget;

  constructor(readonly maxBytes: number = 32 * 2 ** 20) {
    this.sheltered = new Lru(maxBytes / 16);
    this.entries = new Lru(maxBytes * 15 / 16);
    this.fills = new FillBudget(Math.max(maxBytes, 4 * WINDOW_BYTES));
  }
}
