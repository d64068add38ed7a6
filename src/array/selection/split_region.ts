import {
  chunkIndexOf,
  chunkLength,
  chunkOriginAt,
  chunkShapeAt,
  chunkStart,
} from "../../format/grid.ts";
import type { ChunkEdges } from "../../format/metadata.ts";
import { type Axis, axisSize, type Point, type Region, regionSize } from "./region.ts";

/** The share of a region that lies in one chunk. */
export interface Part {
  readonly coordinates: number[];
  readonly origin: number[];
  /** The chunk's full shape, which may reach past the array. */
  readonly shape: number[];
  /** Positions count from the chunk's origin. Places are still those of the whole result. */
  readonly region: Region;
}

interface Segment {
  readonly index: number;
  readonly origin: number;
  readonly length: number;
  readonly axis: Axis;
  /** How many of the whole axis's positions lie in this segment or before it. */
  readonly end: number;
}

/** The positions that share a chunk with the axis's position number `first`. */
export function segmentAt(axis: Axis, edges: ChunkEdges, first: number): Segment {
  const position = "positions" in axis ? axis.positions[first] : axis.start + first * axis.step;
  const index = chunkIndexOf(edges, position);
  const origin = chunkStart(edges, index);
  const length = chunkLength(edges, index);
  if ("positions" in axis) {
    let end = first;
    while (end < axis.positions.length && axis.positions[end] < origin + length) end++;
    const positions = axis.positions.slice(first, end).map((each) => each - origin);
    return {
      index,
      origin,
      length,
      end,
      axis: { positions, places: axis.places.slice(first, end) },
    };
  }
  const { step, placeStep } = axis;
  const start = position - origin;
  const count = Math.min(axis.count - first, Math.ceil((length - start) / step));
  const place = axis.place + first * placeStep;
  return {
    index,
    origin,
    length,
    end: first + count,
    axis: { start, step, count, place, placeStep },
  };
}

function* splitAxes(axes: readonly Axis[], grid: readonly ChunkEdges[]): Generator<Part> {
  const firsts = grid.map((edges, i) => segmentAt(axes[i], edges, 0));
  const current = [...firsts];
  while (true) {
    yield {
      coordinates: current.map((segment) => segment.index),
      origin: current.map((segment) => segment.origin),
      shape: current.map((segment) => segment.length),
      region: { axes: axes.map((axis, i) => i < grid.length ? current[i].axis : axis) },
    };
    let i = grid.length - 1;
    for (; i >= 0 && current[i].end === axisSize(axes[i]); i--) current[i] = firsts[i];
    if (i < 0) return;
    current[i] = segmentAt(axes[i], grid[i], current[i].end);
  }
}

function splitPoints(points: readonly Point[], grid: readonly ChunkEdges[]): Part[] {
  const parts = new Map<string, Part & { region: { points: Point[] } }>();
  for (const point of points) {
    const coordinates = grid.map((edges, i) => chunkIndexOf(edges, point.coordinates[i]));
    const name = coordinates.join();
    const part = parts.get(name) ?? {
      coordinates,
      origin: chunkOriginAt(grid, coordinates),
      shape: chunkShapeAt(grid, coordinates),
      region: { points: [] as Point[] },
    };
    parts.set(name, part);
    const within = point.coordinates.map((position, i) => position - (part.origin[i] ?? 0));
    part.region.points.push({ coordinates: within, place: point.place });
  }
  return [...parts.values()].sort(inGridOrder);
}

export function inGridOrder(
  a: { readonly coordinates: readonly number[] },
  b: { readonly coordinates: readonly number[] },
): number {
  const i = a.coordinates.findIndex((coordinate, i) => coordinate !== b.coordinates[i]);
  return i < 0 ? 0 : a.coordinates[i] - b.coordinates[i];
}

/**
 * Cuts a region at a grid's edges, lazily and in C order. Dimensions past the grid's, which are a
 * sub-array field's, stay whole.
 */
export function splitRegion(region: Region, grid: readonly ChunkEdges[]): Iterable<Part> {
  if (regionSize(region) === 0) return [];
  return "points" in region ? splitPoints(region.points, grid) : splitAxes(region.axes, grid);
}
