import type { Region } from "./region.ts";
import { points, type Selection, slice } from "./selection.ts";

/** Selects a region's elements, moved by `origin`, in ascending order and with every dimension. */
export function selectionOf(region: Region, origin: readonly number[] = []): Selection {
  const moved = (position: number, dimension: number): number =>
    position + (origin[dimension] ?? 0);
  if ("points" in region) return points(region.points.map((point) => point.coordinates.map(moved)));
  return region.axes.map((axis, i) => {
    if ("positions" in axis) return axis.positions.map((position) => moved(position, i));
    const start = moved(axis.start, i);
    return slice(start, start + (axis.count - 1) * axis.step + 1, axis.step);
  });
}
