import type { JsonObject } from "../../format/json_value.ts";
import { describeValue } from "../../support/describe_value.ts";
import { refuseWrite } from "../write/to_elements.ts";

/** One dimension of an OME-Zarr image. */
export interface PyramidAxis {
  /** The dimension's name. */
  readonly name: string;
  /** By default `t` is time, `c` is channel, and any other name is space. Only space is halved. */
  readonly type?: "time" | "channel" | "space";
  /** A unit that OME-Zarr names, such as `"micrometer"` or `"second"`. */
  readonly unit?: string;
  /** The distance between two elements of the first level, in that unit. 1 by default. */
  readonly scale?: number;
}

export type CheckedAxis = PyramidAxis & Required<Pick<PyramidAxis, "type" | "scale">>;

const USUAL_NAMES: Readonly<Record<number, string>> = { 2: "yx", 3: "zyx", 4: "tzyx", 5: "tczyx" };

/** The axes with their defaults, if OME-Zarr 0.5 allows them for an image of this rank. */
export function checkedAxes(
  path: string,
  given: readonly (string | PyramidAxis)[] | undefined,
  rank: number,
): CheckedAxis[] {
  const refuse = (problem: string): never => refuseWrite({ path }, problem);
  if (!USUAL_NAMES[rank]) refuse(`an OME-Zarr image has 2 to 5 dimensions, received ${rank}`);
  const list = given ?? [...USUAL_NAMES[rank]];
  if (!Array.isArray(list) || list.length !== rank) {
    refuse(`"axes" must list ${rank} axes, the frames' first, received ${describeValue(list)}`);
  }
  const axes = list.map((axis): CheckedAxis => {
    const { name, type, unit, scale = 1, ...rest }: PyramidAxis = axis instanceof Object
      ? axis
      : { name: axis };
    const isValid = typeof name === "string" && name !== "" && Object.keys(rest).length === 0 &&
      typeof (unit ?? "") === "string" && Number.isFinite(scale) && scale > 0;
    if (!isValid) {
      refuse(`an axis is { name, type, unit, scale above 0 }, received ${describeValue(axis)}`);
    }
    return {
      name,
      type: type ?? (name === "t" ? "time" : name === "c" ? "channel" : "space"),
      unit,
      scale,
    };
  });
  const [names, types] = [axes.map(({ name }) => name), axes.map(({ type }) => type).join(", ")];
  if (new Set(names).size < rank) {
    refuse(`the axes' names must differ, received ${names.join(", ")}`);
  }
  if (!/^(time, )?(channel, )?space, space(, space)?$/.test(types)) {
    refuse(`the axes are time, channel, then 2 or 3 of space, received ${types}`);
  }
  return axes;
}

/** The `ome` attribute of an image whose levels are at "0", "1" and so on. */
export function omeMetadata(
  name: string,
  axes: readonly CheckedAxis[],
  levels: number,
): JsonObject {
  const datasets = Array.from({ length: levels }, (_, level) => {
    const scale = axes.map((axis) => axis.scale * (axis.type === "space" ? 2 ** level : 1));
    // A mean lies at the centre of the elements that it stands for.
    const translation = axes.map((axis, i) => (scale[i] - axis.scale) / 2);
    return {
      path: `${level}`,
      coordinateTransformations: [{ type: "scale", scale }, {
        type: "translation",
        translation,
      }] as JsonObject[],
    };
  });
  const multiscale = {
    name,
    axes: axes.map(({ name, type, unit }) => ({ name, type, ...unit && { unit } })),
    datasets,
    type: "mean",
    metadata: {
      description: "Each level is the one before it, averaged in pairs along each space axis.",
    },
  };
  return { version: "0.5", multiscales: [multiscale] };
}
