import { transposeOrder } from "../format/codec_specs.ts";
import type { JsonObject } from "../format/json_value.ts";
import { badSetting } from "./configuration.ts";

/** For each encoded axis, the decoded axis that it is. */
export type AxisOrder = readonly number[];

export function parseAxisOrder(configuration: JsonObject, rank: number): AxisOrder {
  const order = transposeOrder({ name: "transpose", configuration }, rank);
  if (order) return order;
  throw badSetting(configuration, "order", `a list with each axis from 0 to ${rank - 1} once`);
}

/** Values by decoded axis, as values by encoded axis. */
export function permute<T>(values: readonly T[], order: AxisOrder): T[] {
  return order.map((axis) => values[axis]);
}

/** Values by encoded axis, as values by decoded axis. */
export function unpermute<T>(values: readonly T[], order: AxisOrder): T[] {
  const result = values.slice();
  for (let i = 0; i < order.length; i++) result[order[i]] = values[i];
  return result;
}
