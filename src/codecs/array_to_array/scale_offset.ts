import { dataTypeLabel } from "../../format/data_type.ts";
import type { JsonObject } from "../../format/json_value.ts";
import type { ArrayToArrayCodec, CodecContext } from "../codec.ts";
import { badSetting } from "../configuration.ts";
import { numberMapper, type NumberType, type Real, realType } from "../number_type.ts";
import { elementwiseCodec, realFromJson } from "./elementwise.ts";

type Steps = Record<"encode" | "decode" | "encodeFill", (value: Real) => Real>;

function floatSteps({ fit }: NumberType, offset: number, scale: number): Steps {
  const encode = (value: Real): Real => Number(fit(Number(value) - offset)) * scale;
  return {
    encode,
    encodeFill: encode,
    decode: (value) => Number(fit(Number(value) / scale)) + offset,
  };
}

/** Integers are exact, so a result that the type cannot hold is an error. */
function integerSteps(type: NumberType, offset: bigint, scale: bigint, label: string): Steps {
  const wrapped = (value: bigint): Real =>
    type.fit(type.isBigInt ? value : Number(BigInt.asIntN(32, value)));
  const exactly = (result: bigint, value: Real): Real => {
    const stored = wrapped(result);
    if (BigInt(stored) === result) return stored;
    throw new RangeError(`${value} becomes ${result}, which ${label} cannot hold`);
  };
  return {
    encode: (value) => exactly((BigInt(value) - offset) * scale, value),
    // An array whose fill value cannot be encoded can still be read.
    encodeFill: (value) => wrapped((BigInt(value) - offset) * scale),
    decode(value) {
      if (BigInt(value) % scale === 0n) return exactly(BigInt(value) / scale + offset, value);
      throw new RangeError(`${value} is not a multiple of the scale, ${scale}`);
    },
  };
}

/** `(value - offset) * scale`, computed in the chunk's own type. */
export function scaleOffsetCodec(
  configuration: JsonObject,
  { spec }: CodecContext,
): ArrayToArrayCodec {
  const type = realType(spec.dataType);
  const label = dataTypeLabel(spec.dataType);
  const setting = (name: string, fallback: number): Real => {
    const value = realFromJson(spec.dataType, configuration[name] ?? fallback);
    if (value !== undefined) return value;
    throw badSetting(configuration, name, `a value of ${label}`);
  };
  const [offset, scale] = [setting("offset", 0), setting("scale", 1)];
  if (Number(scale) === 0) throw badSetting(configuration, "scale", "a number other than 0");
  const steps = type.kind === "f"
    ? floatSteps(type, Number(offset), Number(scale))
    : integerSteps(type, BigInt(offset), BigInt(scale), label);
  const fill = numberMapper(type, type, steps.encodeFill)(spec.fill as Uint8Array);
  return elementwiseCodec(spec, { ...spec, fill }, {
    encode: numberMapper(type, type, steps.encode),
    decode: numberMapper(type, type, steps.decode),
  });
}
