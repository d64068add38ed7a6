import type { NumberType, Real } from "./number_type.ts";

/** Rounds to a whole number. */
export type Rounding = (value: number) => number;

export function roundHalfEven(value: number): number {
  const nearest = Math.round(value);
  return nearest - value === 0.5 && nearest % 2 !== 0 ? nearest - 1 : nearest;
}

export const ROUNDINGS = {
  "nearest-even": roundHalfEven,
  "towards-zero": Math.trunc,
  "towards-positive": Math.ceil,
  "towards-negative": Math.floor,
  "nearest-away": (value: number): number => Math.sign(value) * Math.round(Math.abs(value)),
} as const;

/**
 * Rounds a finite value to a float type's precision, in one step. The result may be past the
 * type's range.
 */
export function roundToFloat(value: Real, type: NumberType, round: Rounding): number {
  const { fractionBits, size } = type;
  if (typeof value === "bigint") return roundInteger(value, fractionBits + 1, round);
  if (value === 0 || size === 8) return value;
  const magnitude = Math.abs(value);
  const estimate = Math.floor(Math.log2(magnitude));
  const exponent = 2 ** estimate > magnitude ? estimate - 1 : estimate;
  const minExponent = 2 - 2 ** (size * 8 - fractionBits - 2);
  const step = 2 ** (Math.max(exponent, minExponent) - fractionBits);
  return round(value / step) * step;
}

function roundInteger(value: bigint, precision: number, round: Rounding): number {
  const shift = BigInt((value < 0n ? -value : value).toString(2).length - precision);
  if (shift <= 0n) return Number(value);
  const below = value >> shift;
  const [rest, half] = [value - (below << shift), 1n << (shift - 1n)];
  // A small number with the same sign, parity and kind of fraction rounds the same way.
  const whole = (value < 0n ? -4 : 4) + Number(below & 1n);
  const fraction = rest === 0n ? 0 : rest < half ? 0.25 : rest === half ? 0.5 : 0.75;
  return Number((below + BigInt(round(whole + fraction) - whole)) << shift);
}
