import { chunkIndexOf, chunkLength, chunkStart, gridCoordinates } from "../../format/grid.ts";
import { elementCount } from "../../format/data_type.ts";
import type { ChunkEdges } from "../../format/metadata.ts";
import { type Slice, slice } from "../selection/selection.ts";

/** The positions from `start` up to `stop` along each axis. No axis is empty. */
export type Box = readonly (readonly [start: number, stop: number])[];

type Grid = readonly ChunkEdges[];

/** A cell of a grid, and the boxes that reach into it. */
export interface Cell {
  readonly box: Box;
  readonly members: Box[];
}

export function slicesOf(box: Box): Slice[] {
  return box.map(([start, stop]) => slice(start, stop));
}

/** The part of one cell of `grid` that lies in `within`. */
export function cellBox(grid: Grid, coordinates: readonly number[], within: Box): Box {
  return coordinates.map((index, axis) => {
    const start = chunkStart(grid[axis], index);
    const stop = start + chunkLength(grid[axis], index);
    return [Math.max(start, within[axis][0]), Math.min(stop, within[axis][1])];
  });
}

function cellCounts(box: Box, grid: Grid): number[] {
  return box.map(([start, stop], axis) =>
    chunkIndexOf(grid[axis], stop - 1) - chunkIndexOf(grid[axis], start) + 1
  );
}

export function countCells(box: Box, grid: Grid): number {
  return elementCount(cellCounts(box, grid));
}

/** The coordinates of the cells that a box reaches into. */
export function cellsOf(box: Box, grid: Grid): IteratorObject<number[]> {
  const first = box.map(([start], axis) => chunkIndexOf(grid[axis], start));
  return gridCoordinates(cellCounts(box, grid)).map((at) => at.map((i, axis) => first[axis] + i));
}

/** The cells that any of `boxes` reaches into, cut to `within`. Empty ones are never visited. */
export function occupiedCells(boxes: Iterable<Box>, grid: Grid, within: Box): Cell[] {
  const cells = new Map<string, Cell>();
  for (const box of boxes) {
    for (const coordinates of cellsOf(box, grid)) {
      const name = coordinates.join();
      const cell = cells.get(name) ?? { box: cellBox(grid, coordinates, within), members: [] };
      cells.set(name, cell);
      cell.members.push(cellBox(grid, coordinates, box));
    }
  }
  return [...cells.values()];
}
