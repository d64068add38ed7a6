import { elementCount } from "../../format/data_type.ts";
import type { ChunkEdges } from "../../format/metadata.ts";
import { type Axis, type Region, regionSize } from "./region.ts";
import { segmentAt, splitRegion } from "./split_region.ts";

function countAlong(axis: Axis, edges: ChunkEdges): number {
  let parts = 0;
  if ("positions" in axis) {
    for (let first = 0; first < axis.positions.length; parts++) {
      first = segmentAt(axis, edges, first).end;
    }
    return parts;
  }
  const { start, step, count } = axis;
  let origin = 0;
  for (const [length, repeats] of typeof edges === "number" ? [[edges, Infinity]] : edges) {
    const first = Math.max(0, Math.ceil((origin - start) / step));
    const last = Math.min(count, Math.ceil((origin + length * repeats - start) / step)) - 1;
    if (first <= last) {
      const chunkOf = (n: number): number => Math.floor((start + n * step - origin) / length);
      parts += 1 + (step >= length ? last - first : chunkOf(last) - chunkOf(first));
    }
    origin += length * repeats;
  }
  return parts;
}

/** Counts what `splitRegion` would yield, without walking the grid. */
export function countParts(region: Region, grid: readonly ChunkEdges[]): number {
  if (regionSize(region) === 0) return 0;
  if ("points" in region) return Array.from(splitRegion(region, grid)).length;
  return elementCount(grid.map((edges, i) => countAlong(region.axes[i], edges)));
}
