import { concat } from "../../support/bytes.ts";
import { Lru } from "../../support/lru.ts";
import type { Span } from "../../support/span.ts";
import type { RequestScope } from "../source.ts";
import { CacheApi, type CacheApiOptions } from "./cache_api.ts";
import { ExtentDirectory } from "./extent_directory.ts";
import { decodeVersion, encodeVersion } from "./shared_records.ts";
import { contains, coverOf, endOf, type Extent, WINDOW_BYTES } from "./spans.ts";
import type { Version, VersionRecord } from "./version.ts";

/** Up to this many pieces that the directory does not list are looked for all the same. */
const MOST_GUESSES = 4;
/** This many adjoining extents are joined, so that a merged range finds them in few calls. */
const JOINED_EXTENTS = 8;

function nameOf(version: Version, span: Span): string {
  return `extent${version.name}${span.offset}+${span.length}`;
}

/** Adjoining extents around `added` that are of its order of size, if there are enough to join. */
function joinable(listed: readonly Span[], added: Span): Span[] | undefined {
  let run: Span[] = [];
  for (const span of listed) {
    if (run.length > 0 && endOf(run[run.length - 1]) !== span.offset) run = [];
    run = span.length > 4 * added.length ? [] : [...run, span].slice(-JOINED_EXTENTS);
    if (run.length < JOINED_EXTENTS) continue;
    const cover = coverOf(run);
    if (contains(cover, added) && cover.length <= WINDOW_BYTES) return run;
  }
}

/**
 * Versions and bytes in the Cache API. A request may make few calls, so each origin read is stored
 * as one extent however many chunks it has, and the cache cuts the chunks out.
 */
export class SharedTier {
  readonly #api: CacheApi;
  readonly #directory: ExtentDirectory;
  /** The extents that some request has lately set out to join. */
  readonly #claimed = new Lru<true>(2 ** 17);

  constructor(options: CacheApiOptions) {
    this.#api = new CacheApi(options);
    this.#directory = new ExtentDirectory(this.#api);
  }

  async version(scope: RequestScope, key: string): Promise<VersionRecord | undefined> {
    return decodeVersion(await this.#api.get(scope, `version${key}`));
  }

  keepVersion(scope: RequestScope, version: Version): Promise<void> {
    return this.#api.put(scope, `version${version.key}`, encodeVersion(version));
  }

  dropVersion(scope: RequestScope, key: string): Promise<void> {
    return this.#api.delete(scope, `version${key}`);
  }

  /** Those of `pieces` that this request should not expect to find here. */
  async lacking(scope: RequestScope, version: Version, pieces: Span[]): Promise<Span[]> {
    const listed = await this.#directory.load(scope, version);
    const holders = pieces.map((piece) => listed.find((span) => contains(span, piece)));
    // Each window reads the directory again, and may split an extent with the next.
    const calls = new Set(holders).size + 2 * Math.ceil(coverOf(pieces).length / WINDOW_BYTES);
    return calls > this.#api.callsLeft(scope) ? pieces : pieces.filter((_, i) => !holders[i]);
  }

  /** Extents that hold some or all of the ordered `pieces`. */
  async find(scope: RequestScope, version: Version, pieces: readonly Span[]): Promise<Extent[]> {
    const whole = { offset: 0, length: version.info?.size ?? 0 };
    const isWhole = pieces[0].length === whole.length;
    const listed = isWhole ? [whole] : await this.#directory.load(scope, version);
    const byHolder = Map.groupBy(pieces, (piece) => listed.find((span) => contains(span, piece)));
    const unlisted = byHolder.get(undefined) ?? [];
    byHolder.delete(undefined);
    if (unlisted.length <= MOST_GUESSES) {
      for (const piece of unlisted) byHolder.set(piece, [piece]);
    }
    // A whole object is never listed, which saves two calls for each chunk of an unsharded array.
    if (listed.length === 0) byHolder.set(whole, [...pieces]);
    if (byHolder.size > this.#api.callsLeft(scope)) return [];
    const found = await Promise.all(
      [...byHolder].map(([holder, held]) => this.#cut(scope, version, holder!, coverOf(held))),
    );
    return found.filter((extent) => extent !== undefined);
  }

  /** Stores an extent where only a read of exactly its span will find it. */
  keep(scope: RequestScope, version: Version, { offset, bytes }: Extent): Promise<void> {
    return this.#api.put(scope, nameOf(version, { offset, length: bytes.length }), bytes);
  }

  /** Stores extents where a read of any part of them will find them. */
  async keepListed(scope: RequestScope, version: Version, extents: Extent[]): Promise<void> {
    await Promise.all(extents.map((extent) => this.keep(scope, version, extent)));
    const spans = extents.map(({ offset, bytes }) => ({ offset, length: bytes.length }));
    if (spans[0].length === version.info?.size) return;
    const free = this.#directory.add(version, spans)
      .filter((span) => !this.#claimed.get(nameOf(version, span)));
    const run = joinable(free, spans[0]);
    if (run && this.#api.callsLeft(scope) > 2 * run.length) await this.#join(scope, version, run);
    await this.#directory.save(scope, version);
  }

  async #join(scope: RequestScope, version: Version, run: Span[]): Promise<void> {
    for (const span of run) this.#claimed.set(nameOf(version, span), true, 0);
    const found = await Promise.all(run.map((span) => this.#cut(scope, version, span, span)));
    if (!found.every((extent) => extent !== undefined)) return;
    const bytes = concat(found.map((extent) => extent.bytes));
    await this.keep(scope, version, { offset: run[0].offset, bytes });
    this.#directory.add(version, [coverOf(run)]);
  }

  async #cut(
    scope: RequestScope,
    version: Version,
    holder: Span,
    { offset, length }: Span,
  ): Promise<Extent | undefined> {
    const within = { offset: offset - holder.offset, length };
    const bytes = await this.#api.get(scope, nameOf(version, holder), within);
    if (!bytes) this.#directory.remove(version, holder);
    return bytes && { offset, bytes };
  }
}
