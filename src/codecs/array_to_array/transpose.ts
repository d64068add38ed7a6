import type { JsonObject } from "../../format/json_value.ts";
import { parseAxisOrder, permute, unpermute } from "../axis_order.ts";
import type { ArrayToArrayCodec, CodecContext } from "../codec.ts";

/** Only the strides change here. The elements move once, when they are next copied. */
export function transposeCodec(
  configuration: JsonObject,
  { spec }: CodecContext,
): ArrayToArrayCodec {
  const order = parseAxisOrder(configuration, spec.shape.length);
  const shape = permute(spec.shape, order);
  return {
    kind: "array-to-array",
    encodedSpec: { ...spec, shape },
    decode: ({ data, strides }) => ({
      data,
      shape: spec.shape,
      strides: unpermute(strides, order),
    }),
    encode: ({ data, strides }) => ({ data, shape, strides: permute(strides, order) }),
  };
}
