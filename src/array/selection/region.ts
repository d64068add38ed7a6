import { elementCount } from "../../format/data_type.ts";

// Positions always ascend, so that cutting at chunk edges is one walk. The order that the caller
// asked for is in the places, which are offsets into the flat result, and add up over the axes.

/** Evenly spaced positions along one dimension. */
export interface RunAxis {
  readonly start: number;
  readonly step: number;
  readonly count: number;
  readonly place: number;
  readonly placeStep: number;
}

/** Any positions along one dimension. Equal ones keep their order, so the last write wins. */
export interface ListAxis {
  readonly positions: readonly number[];
  readonly places: readonly number[];
}

export type Axis = RunAxis | ListAxis;

export interface Point {
  readonly coordinates: readonly number[];
  readonly place: number;
}

/** Elements of an array or a chunk, and the place of each in a result. */
export type Region = { readonly axes: readonly Axis[] } | { readonly points: readonly Point[] };

export function axisSize(axis: Axis): number {
  return "positions" in axis ? axis.positions.length : axis.count;
}

export function regionSize(region: Region): number {
  return "points" in region ? region.points.length : elementCount(region.axes.map(axisSize));
}

/** Whether the region holds every element of a box of this extent, outside which it has none. */
export function covers(region: Region, extent: readonly number[]): boolean {
  if ("points" in region) {
    const size = elementCount(extent);
    return region.points.length >= size &&
      new Set(region.points.map((point) => point.coordinates.join())).size >= size;
  }
  return extent.every((length, dimension) => {
    const axis = region.axes[dimension];
    return ("positions" in axis ? new Set(axis.positions).size : axis.count) >= length;
  });
}
