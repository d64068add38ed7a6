import type { ShardLevel } from "../../codecs/shard/shard_level.ts";
import { CorruptDataError, PreconditionError, StoreError } from "../../errors.ts";
import { discard } from "../../stores/stored_object.ts";
import { delay, jitteredBackoff } from "../../support/backoff.ts";
import { equalBytes } from "../../support/bytes.ts";
import { countParts } from "../selection/count_parts.ts";
import type { Part } from "../selection/split_region.ts";
import { changedError, getPinned, versionOf } from "./get_pinned.ts";
import type { PlannedRead } from "./planned_read.ts";
import { MAX_PLANNED, MAX_WHOLE_SHARD, ShardWalk, type Wanted } from "./shard_walk.ts";

const MAX_ATTEMPTS = 10;
/** About what the plan of one chunk takes in memory. */
const PLAN_BYTES = 640;

// Each way to read a shard answers whether it has delivered the shard as it is now.

/** One request, which needs no condition. */
function readWhole(walk: ShardWalk, wanted: Wanted): Promise<boolean> {
  const { source, sink, budget, signal } = walk.read;
  return budget.spend(source.weightOf(wanted.part.shape), async () => {
    signal.throwIfAborted();
    const object = await source.handle.store.get(walk.key, { signal });
    if (!object) sink.absent(wanted.part, wanted.base);
    else if (object.size <= 2 * MAX_WHOLE_SHARD) await walk.fromBytes(wanted, await object.bytes());
    else {
      discard(object);
      return false;
    }
    return true;
  });
}

/** A remembered index counts only if a read confirms it: its empty entries may have been filled. */
async function readByKnownIndex(walk: ShardWalk, wanted: Wanted): Promise<boolean> {
  const known = walk.read.source.indexes.get(walk.key);
  if (!known) return false;
  await walk.fromIndex(wanted, known.index, known.version);
  return walk.confirmations > 0;
}

async function readByNewIndex(walk: ShardWalk, wanted: Wanted): Promise<void> {
  const { read, key, levels: [level] } = walk;
  const { source, sink, budget, signal } = read;
  const found = await budget.spend(level.indexSize, async () => {
    signal.throwIfAborted();
    const object = await source.handle.store.get(key, { range: level.indexRange, signal });
    return object && { version: versionOf(object), bytes: await object.bytes() };
  });
  if (!found) return sink.absent(wanted.part, wanted.base);
  const { version, bytes } = found;
  const index = level.parseIndex(bytes, version.size, key);
  if (version.etag !== undefined) {
    source.indexes.set(key, { index, version }, index.byteLength);
    return walk.fromIndex(wanted, index, version);
  }
  // With no ETag to pin, the offsets were right only if the index is still the same afterwards.
  const confirm = (): Promise<void> =>
    budget.spend(level.indexSize, async () => {
      const again = await getPinned(read, key, version, level.indexRange);
      if (!equalBytes(await again.bytes(), bytes)) throw changedError(key);
    });
  try {
    await walk.fromIndex(wanted, index, version);
  } catch (error) {
    if (error instanceof CorruptDataError) await confirm();
    throw error;
  }
  if (walk.confirmations > 0) await confirm();
}

async function readOneVersion(
  read: PlannedRead,
  levels: readonly ShardLevel[],
  part: Part,
): Promise<void> {
  const key = read.source.keyOf(part.coordinates);
  const wanted = { part, base: [], depth: 0 };
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const walk = new ShardWalk(read, levels, key);
    try {
      if (walk.isWantedWhole(wanted) && await readWhole(walk, wanted)) return;
      if (attempt === 0 && await readByKnownIndex(walk, wanted)) return;
      return await readByNewIndex(walk, wanted);
    } catch (error) {
      if (!(error instanceof PreconditionError)) throw error;
    }
    read.source.indexes.delete(key);
    read.sink.restart?.();
    if (attempt > 1) await delay(jitteredBackoff(attempt, 2, 250), read.signal);
  }
  throw new StoreError(`Cannot read "${key}": it changed during each of ${MAX_ATTEMPTS} attempts`, {
    key,
    transient: true,
  });
}

/** Reads a part of a shard from one version of it, and starts again when the shard changes. */
export function readShard(
  read: PlannedRead,
  levels: readonly ShardLevel[],
  part: Part,
): Promise<void> {
  const [{ chunkShape, indexSize }] = levels;
  const planned = Math.min(countParts(part.region, chunkShape), MAX_PLANNED);
  return read.plans.spend(
    indexSize + planned * PLAN_BYTES,
    () => readOneVersion(read, levels, part),
  );
}
