import { MetadataError } from "../../errors.ts";
import { dataTypeLabel } from "../../format/data_type.ts";
import type { JsonObject } from "../../format/json_value.ts";
import type { Codec, CodecContext } from "../codec.ts";
import { integerSetting } from "../configuration.ts";
import { numberMapper } from "../number_type.ts";
import { roundHalfEven } from "../rounding.ts";
import { filterCodec } from "./filter.ts";
import { numericTypes } from "./numeric_types.ts";

export function quantizeCodec(configuration: JsonObject, context: CodecContext): Codec {
  const types = numericTypes(configuration, context);
  const { decoded, encoded } = types;
  if (decoded.kind !== "f" || encoded.kind !== "f") {
    const labels = [types.decodedType, types.encodedType].map((t) => dataTypeLabel(t.dataType));
    throw new MetadataError(`it takes floats, received ${labels.join(" and ")}`);
  }
  const digits = integerSetting(configuration, "digits", [-300, 300]);
  const fit = (value: number): number => Number(decoded.fit(value));
  // The first power of two that tells that many decimal digits apart.
  const scale = fit(2 ** Math.ceil(digits * Math.log2(10)));
  return filterCodec({
    ...types,
    decode: types.decodedType.dataType.name === types.encodedType.dataType.name
      ? (bytes) => bytes
      : numberMapper(encoded, decoded, Number),
    encode: numberMapper(
      decoded,
      encoded,
      (value) => fit(roundHalfEven(fit(Number(value) * scale)) / scale),
    ),
  }, context);
}
