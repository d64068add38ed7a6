import { type DataType, dataTypeLabel } from "../../format/data_type.ts";
import { isJsonArray, isJsonObject, type JsonObject } from "../../format/json_value.ts";
import { parseDataType } from "../../format/v3/data_type.ts";
import type { ArrayToArrayCodec, CodecContext } from "../codec.ts";
import { badSetting, choiceSetting } from "../configuration.ts";
import { numberMapper, type Real, realType } from "../number_type.ts";
import { type Rounding, ROUNDINGS, roundToFloat } from "../rounding.ts";
import { elementwiseCodec, realFromJson } from "./elementwise.ts";

type OutOfRange = "error" | "clamp" | "wrap";

/** Casts one value, or gives `undefined` where the rules allow no result. */
type Cast = (value: Real) => Real | undefined;

function toFloat(dataType: DataType, round: Rounding, outOfRange: OutOfRange): Cast {
  const type = realType(dataType);
  return (value) => {
    if (typeof value === "number" && !Number.isFinite(value)) return value;
    const result = type.fit(roundToFloat(value, type, round));
    return Number.isFinite(result) || outOfRange === "clamp" ? result : undefined;
  };
}

function toInteger(dataType: DataType, round: Rounding, outOfRange: OutOfRange): Cast {
  const { size, kind, isBigInt } = realType(dataType);
  const span = 1n << BigInt(size * 8);
  const min = kind === "u" ? 0n : -span / 2n;
  const held = isBigInt ? BigInt : Number;
  const [lowest, highest] = [held(min), held(min + span - 1n)];
  return (value) => {
    if (typeof value === "number" && !Number.isFinite(value)) return undefined;
    const whole = typeof value === "number" ? round(value) : value;
    if (whole >= lowest && whole <= highest) return held(whole);
    if (outOfRange === "clamp") return whole < lowest ? lowest : highest;
    return outOfRange === "wrap" ? held(BigInt(whole) % span) : undefined;
  };
}

/** A Map's keys suit: NaN finds NaN, and 0 finds -0. */
function scalarMap(
  configuration: JsonObject,
  way: string,
  from: DataType,
  to: DataType,
): Map<Real, Real> {
  const maps = configuration.scalar_map ?? {};
  const pairs = isJsonObject(maps) ? maps[way] ?? [] : undefined;
  const invalid = (): Error =>
    badSetting(
      configuration,
      "scalar_map",
      `an object whose "${way}" is pairs of ${dataTypeLabel(from)} and ${dataTypeLabel(to)}`,
    );
  if (!isJsonArray(pairs)) throw invalid();
  // Reversed, so that the first of two equal keys wins.
  return new Map(
    pairs.toReversed().map((pair) => {
      if (!isJsonArray(pair) || pair.length !== 2) throw invalid();
      const [input, output] = [realFromJson(from, pair[0]), realFromJson(to, pair[1])];
      if (input === undefined || output === undefined) throw invalid();
      return [input, output];
    }),
  );
}

/** Converts numbers to another type by value, with stated rounding and overflow. */
export function castValueCodec(
  configuration: JsonObject,
  { spec }: CodecContext,
): ArrayToArrayCodec {
  const dataType = parseDataType(configuration.data_type, "");
  const roundings = Object.keys(ROUNDINGS) as (keyof typeof ROUNDINGS)[];
  const round = ROUNDINGS[choiceSetting(configuration, "rounding", roundings, "nearest-even")];
  const outOfRange = choiceSetting(
    configuration,
    "out_of_range",
    ["error", "clamp", "wrap"],
    "error",
  );
  const mapper = (way: string, from: DataType, to: DataType): (bytes: Uint8Array) => Uint8Array => {
    const mapped = scalarMap(configuration, way, from, to);
    const cast = (realType(to).kind === "f" ? toFloat : toInteger)(to, round, outOfRange);
    return numberMapper(realType(from), realType(to), (value) => {
      const result = (mapped.size > 0 ? mapped.get(value) : undefined) ?? cast(value);
      if (result !== undefined) return result;
      throw new RangeError(`${dataTypeLabel(to)} cannot hold ${value}`);
    });
  };
  const encode = mapper("encode", spec.dataType, dataType);
  const decode = mapper("decode", dataType, spec.dataType);
  const fill = encode(spec.fill as Uint8Array);
  return elementwiseCodec(spec, { shape: spec.shape, dataType, fill }, { encode, decode });
}
