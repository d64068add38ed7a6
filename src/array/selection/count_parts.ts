import { elementCount } from "../../format/data_type.ts";
import type { ChunkEdges } from "../../format/metadata.ts";
import { type Axis, type Region, regionSize } from "./region.ts";
import { segmentAt, splitRegion } from "./split_region.ts";

export interface PartCount {
  readonly parts: number;
  /** The elements in the chunks that hold those parts. */
  readonly elements: number;
}

function countAlong(axis: Axis, edges: ChunkEdges): PartCount {
  let parts = 0;
  let elements = 0;
  if ("positions" in axis) {
    for (let first = 0; first < axis.positions.length; parts++) {
      const { end, length } = segmentAt(axis, edges, first);
      elements += length;
      first = end;
    }
    return { parts, elements };
  }
  const { start, step, count } = axis;
  let origin = 0;
  for (const [length, repeats] of typeof edges === "number" ? [[edges, Infinity]] : edges) {
    const first = Math.max(0, Math.ceil((origin - start) / step));
    const last = Math.min(count, Math.ceil((origin + length * repeats - start) / step)) - 1;
    if (first <= last) {
      const chunkOf = (n: number): number => Math.floor((start + n * step - origin) / length);
      const touched = 1 + (step >= length ? last - first : chunkOf(last) - chunkOf(first));
      parts += touched;
      elements += touched * length;
    }
    origin += length * repeats;
  }
  return { parts, elements };
}

/** Counts what `splitRegion` would yield, without walking the grid. */
export function countParts(region: Region, grid: readonly ChunkEdges[]): PartCount {
  if (regionSize(region) === 0) return { parts: 0, elements: 0 };
  if ("points" in region) {
    const sizes = Array.from(splitRegion(region, grid), (part) => elementCount(part.shape));
    return { parts: sizes.length, elements: sizes.reduce((sum, size) => sum + size) };
  }
  const counts = grid.map((edges, i) => countAlong(region.axes[i], edges));
  return {
    parts: elementCount(counts.map((count) => count.parts)),
    elements: elementCount(counts.map((count) => count.elements)),
  };
}
