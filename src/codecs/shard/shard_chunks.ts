import type { ShardLevel } from "./shard_level.ts";

/** An encoded innermost chunk, by its coordinates within the outermost shard. */
export interface ShardChunk {
  readonly coordinates: readonly number[];
  /** `undefined` stores nothing. */
  readonly bytes: Uint8Array | undefined;
}

/** The innermost chunks that a whole shard stores. None is copied or decoded. */
export function splitShard(
  levels: readonly ShardLevel[],
  shard: Uint8Array,
  key: string,
): ShardChunk[] {
  const [level, ...nested] = levels;
  const index = level.indexOf(shard, key);
  const scale = chunksPerEntry(levels);
  const chunks: ShardChunk[] = [];
  for (let entry = 0; entry < index.count; entry++) {
    const span = index.span(entry);
    if (!span) continue;
    const bytes = shard.subarray(span.offset, span.offset + span.length);
    const first = level.coordinatesOf(entry).map((position, axis) => position * scale[axis]);
    if (nested.length === 0) chunks.push({ coordinates: first, bytes });
    else {
      for (const inner of splitShard(nested, bytes, key)) {
        const coordinates = inner.coordinates.map((position, axis) => first[axis] + position);
        chunks.push({ coordinates, bytes: inner.bytes });
      }
    }
  }
  return chunks;
}

/** A whole shard, or `undefined` if it would be empty. A later chunk replaces an earlier one. */
export function joinShard(
  levels: readonly ShardLevel[],
  chunks: Iterable<ShardChunk>,
): Uint8Array | undefined {
  const [level, ...nested] = levels;
  const scale = chunksPerEntry(levels);
  const byEntry = Map.groupBy(
    chunks,
    ({ coordinates }) =>
      level.entryOf(coordinates.map((position, axis) => Math.floor(position / scale[axis]))),
  );
  const entries = new Array<Uint8Array | undefined>(level.count);
  for (const [entry, members] of byEntry) {
    entries[entry] = nested.length === 0 ? members[members.length - 1].bytes : joinShard(
      nested,
      members.map(({ coordinates, bytes }) => ({
        coordinates: coordinates.map((position, axis) => position % scale[axis]),
        bytes,
      })),
    );
  }
  return entries.some((bytes) => bytes !== undefined) ? level.build(entries) : undefined;
}

/** How many innermost chunks an entry of the first level spans, on each axis. */
function chunksPerEntry(levels: readonly ShardLevel[]): number[] {
  const innermost = levels[levels.length - 1].chunkShape;
  return levels[0].chunkShape.map((length, axis) => length / innermost[axis]);
}
