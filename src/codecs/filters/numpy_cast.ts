import { NOT_A_TIME } from "../../format/time_unit.ts";
import type { NumberType, Real } from "../number_type.ts";
import { roundHalfEven, roundToFloat } from "../rounding.ts";

/** NumPy's `astype` for one number, up to the rounding or wrapping that writing it does. */
export function numpyCast(to: NumberType): (value: Real) => Real {
  if (to.kind === "b") return (value) => Number(value) === 0 ? 0 : 1;
  if (to.isBigInt) {
    return (value) => {
      if (typeof value === "bigint") return value;
      return Number.isFinite(value) ? BigInt(Math.trunc(value)) : NOT_A_TIME;
    };
  }
  return (value) => {
    if (typeof value === "number") return value;
    return to.kind === "f"
      ? roundToFloat(value, to, roundHalfEven)
      : Number(BigInt.asIntN(32, value));
  };
}
