import { elementCount } from "../../format/data_type.ts";

const KIB = 1024;
const MIB = KIB * KIB;

/**
 * zarr-python's choice: 256 KiB for an array of 1 MiB, doubled for each factor of ten, within
 * 128 KiB and 64 MiB. The dimensions are halved in turn until a chunk is near that.
 */
export function guessChunkShape(shape: readonly number[], elementBytes: number): number[] {
  const chunk = shape.map((length) => Math.max(length, 1));
  const bytes = (): number => elementCount(chunk) * elementBytes;
  const wanted = 256 * KIB * 2 ** Math.log10(bytes() / MIB);
  const limit = Math.min(1.5 * Math.max(wanted, 128 * KIB), 64 * MIB);
  for (let turn = 0; bytes() >= limit && elementCount(chunk) > 1; turn++) {
    const axis = turn % chunk.length;
    chunk[axis] = Math.ceil(chunk[axis] / 2);
  }
  return chunk;
}

/** The same, moved to the nearest lengths that divide a shard's. */
export function guessInnerShape(shardShape: readonly number[], elementBytes: number): number[] {
  return guessChunkShape(shardShape, elementBytes).map((guess, axis) => {
    const length = shardShape[axis];
    const distance = (edge: number): number => Math.abs(Math.log(edge / guess));
    let best = length;
    for (let small = 1; small * small <= length; small++) {
      if (length % small !== 0) continue;
      for (const edge of [small, length / small]) if (distance(edge) < distance(best)) best = edge;
    }
    return best;
  });
}
