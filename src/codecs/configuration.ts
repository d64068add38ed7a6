import { MetadataError } from "../errors.ts";
import { describeJson, isJsonArray, type JsonObject } from "../format/json_value.ts";

/** The error for a setting that is not what its codec takes. */
export function badSetting(
  configuration: JsonObject,
  name: string,
  expected: string,
): MetadataError {
  const value = configuration[name];
  const received = value === undefined ? "nothing" : describeJson(value);
  return new MetadataError(`"${name}" must be ${expected}, received ${received}`);
}

export function integerSetting(
  configuration: JsonObject,
  name: string,
  [min, max]: readonly [number, number],
  fallback?: number,
): number {
  const value = configuration[name] ?? fallback;
  if (typeof value === "number" && Number.isInteger(value) && value >= min && value <= max) {
    return value;
  }
  throw badSetting(configuration, name, `an integer from ${min} to ${max}`);
}

export function choiceSetting<const T extends string>(
  configuration: JsonObject,
  name: string,
  choices: readonly T[],
  fallback?: T,
): T {
  const value = configuration[name] ?? fallback;
  const choice = choices.find((candidate) => candidate === value);
  if (choice !== undefined) return choice;
  throw badSetting(configuration, name, `one of ${choices.map((c) => `"${c}"`).join(", ")}`);
}

/** A list of exactly `rank` whole numbers, none below `min`. */
export function integersSetting(
  configuration: JsonObject,
  name: string,
  rank: number,
  min: number,
): number[] {
  const value = configuration[name];
  const integers = (isJsonArray(value) ? value : [])
    .filter((item): item is number => Number.isSafeInteger(item) && Number(item) >= min);
  if (isJsonArray(value) && value.length === rank && integers.length === rank) return integers;
  throw badSetting(configuration, name, `a list of ${rank} integers from ${min}`);
}
