import { InvalidArgumentError } from "../../errors.ts";
import { describeValue } from "../../support/describe_value.ts";
import { type Axis, axisSize, type Region } from "./region.ts";
import { type Dimension, resolveIndex, resolvePosition } from "./resolve_index.ts";
import { isPoints, type Points, type Selection } from "./selection.ts";

type Names = readonly (string | null)[];

export interface ResolvedSelection {
  /** The shape of the result. */
  readonly shape: number[];
  readonly region: Region;
}

function refuse(reason: string): never {
  throw new InvalidArgumentError(`Cannot select: ${reason}`);
}

function resolvePoints(selection: Points, dimensions: readonly Dimension[]): ResolvedSelection {
  const points = Array.from(selection, (point, place) => {
    if (point?.length !== dimensions.length) {
      refuse(`a point has ${dimensions.length} coordinates, received ${describeValue(point)}`);
    }
    return { coordinates: dimensions.map((each, i) => resolvePosition(point[i], each)), place };
  });
  return { shape: [points.length], region: { points } };
}

function indicesByPosition(selection: readonly unknown[], rank: number): readonly unknown[] {
  const ellipsis = selection.indexOf("...");
  if (ellipsis !== selection.lastIndexOf("...")) refuse('"..." may appear only once');
  const given = selection.length - (ellipsis < 0 ? 0 : 1);
  if (given > rank) refuse(`the array has ${rank} dimensions, received ${given} indices`);
  return ellipsis < 0 ? selection : selection.toSpliced(ellipsis, 1, ...Array(rank - given));
}

function indicesByName(selection: object, names: Names): unknown[] {
  const indices: unknown[] = [];
  for (const [name, index] of Object.entries(selection)) {
    const dimension = names.indexOf(name);
    if (dimension < 0) {
      const known = names.length > 0 ? `the names are ${JSON.stringify(names)}` : "none has a name";
      refuse(`no dimension is named ${JSON.stringify(name)}: ${known}`);
    }
    if (dimension !== names.lastIndexOf(name)) {
      refuse(`more than one dimension is named ${JSON.stringify(name)}, so select by position`);
    }
    indices[dimension] = index;
  }
  return indices;
}

function indicesOf(selection: unknown, rank: number, names: Names): readonly unknown[] {
  if (Array.isArray(selection)) return indicesByPosition(selection, rank);
  if (Object.prototype.toString.call(selection) === "[object Object]") {
    return indicesByName(selection as object, names);
  }
  const expected = "a list with an index for each dimension, indices by dimension name, or points";
  refuse(`a selection is ${expected}, received ${describeValue(selection)}`);
}

/** Checks a selection against an array's shape. The cost does not depend on the array's size. */
export function resolveSelection(
  selection: Selection | null | undefined,
  arrayShape: readonly number[],
  names: Names = [],
): ResolvedSelection {
  const dimensions = arrayShape.map((length, i) => ({
    length,
    label: names[i] ? JSON.stringify(names[i]) : String(i),
  }));
  if (selection instanceof Object && isPoints(selection)) {
    return resolvePoints(selection, dimensions);
  }
  const indices = indicesOf(selection ?? [], arrayShape.length, names);
  const axes: Axis[] = [];
  const shape: number[] = [];
  for (let i = dimensions.length - 1, stride = 1; i >= 0; i--) {
    const axis = resolveIndex(indices[i], dimensions[i], stride);
    axes.unshift(axis);
    if (typeof indices[i] !== "number") shape.unshift(axisSize(axis));
    stride *= axisSize(axis);
  }
  return { shape, region: { axes } };
}
