import type { Span } from "../../support/span.ts";
import type { RequestScope } from "../source.ts";
import type { CacheApiOptions } from "./cache_api.ts";
import type { FillBudget } from "./fill_budget.ts";
import type { Freshness } from "./freshness.ts";
import type { MemoryBudget } from "./memory_budget.ts";
import { MemoryTier } from "./memory_tier.ts";
import { SharedTier } from "./shared_tier.ts";
import { cutFrom, type Extent, WINDOW_BYTES } from "./spans.ts";
import { type Version, versionOf } from "./version.ts";

/** Lets `work` run on after the response where the runtime allows it, and else waits for it. */
async function inBackground(scope: RequestScope, work: Promise<unknown>): Promise<void> {
  if (scope.waitUntil) scope.waitUntil(work);
  else await work;
}

/** Memory, and behind it the Cache API if there is one. No method throws. */
export class Tiers {
  /** Answers at once, so the hit path goes straight to it. */
  readonly memory: MemoryTier;
  /** A longer chunk or object is never held whole. */
  readonly longestPiece: number;
  /** A longer range would push everything else out, so it passes by. */
  readonly longestRange: number;
  readonly fills: FillBudget;
  readonly #shared: SharedTier | undefined;
  readonly #freshness: Freshness;

  constructor(budget: MemoryBudget, shared: CacheApiOptions | undefined, freshness: Freshness) {
    this.memory = new MemoryTier(budget);
    this.longestPiece = Math.min(Math.max(budget.maxBytes / 4, WINDOW_BYTES), 4 * WINDOW_BYTES);
    this.longestRange = Math.max(0.75 * budget.maxBytes, (shared ? 6 : 1) * WINDOW_BYTES);
    this.fills = budget.fills;
    this.#shared = shared && new SharedTier(shared);
    this.#freshness = freshness;
  }

  get isShared(): boolean {
    return this.#shared !== undefined;
  }

  /** The version that the shared tier has, as known to a request that began at `since`. */
  async findVersion(scope: RequestScope, key: string, since: number): Promise<Version | undefined> {
    const record = await this.#shared?.version(scope, key);
    if (!record) return undefined;
    // Another machine's clock may be ahead.
    const version = versionOf(key, { ...record, checkedAt: Math.min(record.checkedAt, since - 1) });
    return this.#keepInMemory(version) ? version : undefined;
  }

  /** Keeps a version, with the bytes that came with it, unless a write has overtaken it. */
  async keepVersion(scope: RequestScope, version: Version, extent?: Extent): Promise<void> {
    const isNews = this.memory.get<Version>("version", version.key)?.name !== version.name;
    if (!this.#keepInMemory(version)) return;
    if (extent) this.memory.keepPiece(version, extent.offset, extent.bytes);
    const shared = this.#shared;
    // Where every request checks for itself, a renewal is of no use to others.
    if (!shared || (!isNews && this.#freshness.lifetime === 0)) return;
    const share = async (): Promise<void> => {
      await shared.keepVersion(scope, version);
      if (this.#isOvertaken(version)) await shared.dropVersion(scope, version.key);
    };
    await inBackground(
      scope,
      Promise.all([share(), extent && shared.keep(scope, version, extent)]),
    );
  }

  /** Forgets `version` in memory, unless another has already taken its place. */
  distrust({ key, name }: Version): void {
    if (this.memory.get<Version>("version", key)?.name === name) this.memory.delete("version", key);
  }

  async invalidate(scope: RequestScope, key: string): Promise<void> {
    this.#freshness.noteWrite(key);
    this.memory.delete("version", key);
    await this.#shared?.dropVersion(scope, key);
  }

  /** Those of `pieces`, which are not in memory, that will have to come from the origin. */
  async lacking(scope: RequestScope, version: Version, pieces: Span[]): Promise<Span[]> {
    return pieces.length > 0 && await this.#shared?.lacking(scope, version, pieces) || pieces;
  }

  /** What the shared tier has of `pieces`, which are not in memory. They are from now on. */
  async findPieces(scope: RequestScope, version: Version, pieces: Span[]): Promise<Extent[]> {
    const extents = await this.#shared?.find(scope, version, pieces) ?? [];
    scope.cacheHits += this.#cutIntoMemory(version, pieces, extents);
    return extents;
  }

  /** Keeps the `pieces` that the origin has just sent in `extents`. */
  async keepPieces(
    scope: RequestScope,
    version: Version,
    pieces: readonly Span[],
    extents: Extent[],
  ): Promise<void> {
    this.#cutIntoMemory(version, pieces, extents);
    if (this.#shared) await inBackground(scope, this.#shared.keepListed(scope, version, extents));
  }

  #cutIntoMemory(version: Version, pieces: readonly Span[], extents: readonly Extent[]): number {
    let count = 0;
    for (const piece of pieces) {
      const bytes = cutFrom(extents, piece);
      if (!bytes) continue;
      this.memory.keepPiece(version, piece.offset, bytes);
      count++;
    }
    return count;
  }

  #keepInMemory(version: Version): boolean {
    if (this.#isOvertaken(version)) return false;
    const known = this.memory.get<Version>("version", version.key);
    if (known && known.checkedAt > version.checkedAt) return known.name === version.name;
    this.memory.set("version", version.key, version, 2 * version.name.length);
    return true;
  }

  #isOvertaken({ key, checkedAt }: Version): boolean {
    return this.#freshness.isWrittenAfter(key, checkedAt);
  }
}
