import { UnsupportedError } from "../../errors.ts";
import { dataTypeLabel, numericKind } from "../../format/data_type.ts";
import type { JsonObject } from "../../format/json_value.ts";
import type { CodecContext, PackedType } from "../codec.ts";
import { type NumberType, numberType } from "../number_type.ts";
import { dtypeSetting, inputTypeOf } from "./filter.ts";

export interface NumericTypes {
  readonly decodedType: PackedType;
  readonly encodedType: PackedType;
  readonly decoded: NumberType;
  readonly encoded: NumberType;
}

/** The two types that a numeric filter converts between, from the settings that name them. */
export function numericTypes(
  configuration: JsonObject,
  context: CodecContext,
  [decodedName, encodedName] = ["dtype", "astype"],
): NumericTypes {
  const decodedType = dtypeSetting(configuration, decodedName, inputTypeOf(context));
  const encodedType = dtypeSetting(configuration, encodedName, decodedType);
  const [from, to] = [decodedType.dataType, encodedType.dataType];
  const changesUnit = "unit" in from && "unit" in to &&
    (from.unit !== to.unit || from.scaleFactor !== to.scaleFactor);
  if (changesUnit || (numericKind(from) === "c") !== (numericKind(to) === "c")) {
    throw new UnsupportedError(`it cannot convert ${dataTypeLabel(from)} to ${dataTypeLabel(to)}`);
  }
  return { decodedType, encodedType, decoded: numberType(from), encoded: numberType(to) };
}
