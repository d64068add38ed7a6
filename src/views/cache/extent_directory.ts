import { Lru } from "../../support/lru.ts";
import type { Span } from "../../support/span.ts";
import type { RequestScope } from "../source.ts";
import type { CacheApi } from "./cache_api.ts";
import { decodeSpans, encodeSpans } from "./shared_records.ts";
import { endOf } from "./spans.ts";
import type { Version } from "./version.ts";

const MOST_LISTED = 1024;
const LOCAL_BYTES = 2 ** 19;

/** `spans` in order, without those that lie inside another. */
function outermost(spans: Span[]): Span[] {
  let end = 0;
  return spans.sort((a, b) => a.offset - b.offset || b.length - a.length)
    .filter((span) => end < (end = Math.max(end, endOf(span))));
}

/**
 * Lists the extents of a version that the shared tier holds, so that one call finds many chunks.
 * It is only a hint: isolates can overwrite each other's lists, and extents can be evicted.
 */
export class ExtentDirectory {
  readonly #api: CacheApi;
  /** Keeps the requests of this isolate from overwriting each other's additions. */
  readonly #local = new Lru<readonly Span[]>(LOCAL_BYTES);
  readonly #latestSave = this.#local.sibling<{ hasArrived: boolean }>();

  constructor(api: CacheApi) {
    this.#api = api;
  }

  async load(scope: RequestScope, version: Version): Promise<readonly Span[]> {
    return this.add(version, decodeSpans(await this.#api.get(scope, `list${version.name}`)));
  }

  /** Adds to this isolate's list, and returns the list. */
  add(version: Version, spans: readonly Span[]): readonly Span[] {
    const all = outermost([...this.#local.get(version.name) ?? [], ...spans]);
    const listed = all.length <= MOST_LISTED
      ? all
      : outermost(all.sort((a, b) => b.length - a.length).slice(0, MOST_LISTED));
    this.#local.set(version.name, listed, 48 * listed.length);
    return listed;
  }

  async save(scope: RequestScope, version: Version): Promise<void> {
    const save = { hasArrived: false };
    this.#latestSave.set(version.name, save, 0);
    await this.#api.put(scope, `list${version.name}`, encodeSpans(this.add(version, [])));
    // Puts arrive in any order, so this one may have replaced a longer list.
    const isLate = this.#latestSave.get(version.name)?.hasArrived;
    save.hasArrived = true;
    if (isLate) await this.save(scope, version);
  }

  /** Takes out an extent that turned out to be gone, so that it hides no smaller one. */
  remove(version: Version, gone: Span): void {
    const listed = this.add(version, [])
      .filter((span) => span.offset !== gone.offset || span.length !== gone.length);
    this.#local.set(version.name, listed, 48 * listed.length);
  }
}
