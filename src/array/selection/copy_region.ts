import type { Chunk } from "../../codecs/codec.ts";
import { type Elements, itemSize } from "../../format/data_type.ts";
import { copyStrided, type Strided } from "../../support/copy_strided.ts";
import type { FieldView } from "../handle.ts";
import type { Region } from "./region.ts";

/** A region as blocks of one shape, each at a shift of its own in the chunk and in the result. */
interface Blocks {
  readonly shape: number[];
  readonly inChunk: Strided;
  readonly inResult: Strided;
}

function spread(shifts: readonly number[], steps: readonly number[], scale: number): number[] {
  const sums: number[] = [];
  for (const shift of shifts) for (const step of steps) sums.push(shift + step * scale);
  return sums;
}

/** `width` is that of the chunk's elements, and `placeWidth` the distance between places. */
function blocksOf(
  region: Region,
  chunk: Chunk,
  width: number,
  field: FieldView | undefined,
  result: Elements,
  placeWidth: number,
): Blocks {
  const strides = chunk.strides.map((stride) => stride * width);
  if (field) strides.push(...field.strides);
  const shape: number[] = [];
  const inChunk = {
    data: chunk.data,
    offset: field?.offset ?? 0,
    strides: [] as number[],
    shifts: [0],
  };
  const inResult = { data: result, offset: 0, strides: [] as number[], shifts: [0] };
  if ("points" in region) {
    inChunk.shifts = region.points.map(({ coordinates }) =>
      coordinates.reduce((sum, position, i) => sum + position * strides[i], 0)
    );
    inResult.shifts = region.points.map(({ place }) => place * placeWidth);
    return { shape, inChunk, inResult };
  }
  region.axes.forEach((axis, i) => {
    if ("positions" in axis) {
      inChunk.shifts = spread(inChunk.shifts, axis.positions, strides[i]);
      inResult.shifts = spread(inResult.shifts, axis.places, placeWidth);
      return;
    }
    shape.push(axis.count);
    inChunk.offset += axis.start * strides[i];
    inChunk.strides.push(axis.step * strides[i]);
    inResult.offset += axis.place * placeWidth;
    inResult.strides.push(axis.placeStep * placeWidth);
  });
  return { shape, inChunk, inResult };
}

/** Copies a region of a chunk, whose elements are `width` entries wide, to its places. */
export function readRegion(
  region: Region,
  chunk: Chunk,
  width: number,
  result: Elements,
  field?: FieldView,
): void {
  const size = field ? itemSize(field.dataType) ?? 0 : width;
  const { shape, inChunk, inResult } = blocksOf(region, chunk, width, field, result, size);
  copyStrided(shape, size, inChunk, inResult);
}

/** The reverse of `readRegion`, which changes the chunk's data. One value goes to every position. */
export function writeRegion(
  region: Region,
  chunk: Chunk,
  width: number,
  values: Elements,
  field?: FieldView,
): void {
  const size = field ? itemSize(field.dataType) ?? 0 : width;
  const placeWidth = values.length === size ? 0 : size;
  const { shape, inChunk, inResult } = blocksOf(region, chunk, width, field, values, placeWidth);
  copyStrided(shape, size, inResult, inChunk);
}
