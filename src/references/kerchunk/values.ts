// What expressions compute with: exact integers and bounded strings, by Python's rules.
import { MAX_NAME_LENGTH } from "../reference.ts";

export type Value = number | string | readonly Value[] | ((scope: Scope) => string);
export type Scope = ReadonlyMap<string, Value>;

/** Caught where the reference that it is about is known. */
export class TemplateError extends Error {}

export function text(value: Value | undefined): string {
  if (typeof value === "number") return `${value}`;
  if (typeof value !== "string") throw new TemplateError("a value is not a number or text");
  if (value.length > MAX_NAME_LENGTH) throw new TemplateError("the result is too long");
  return value;
}

/** An exact integer, from a number or from its digits. */
export function integer(value: Value): number {
  const result = typeof value === "string" && /^\s*[-+]?\d+\s*$/.test(value) ? +value : value;
  if (Number.isSafeInteger(result)) return result as number;
  throw new TemplateError(`expected an integer below 2^53, received "${text(value)}"`);
}

function numeric(operate: (a: number, b: number) => number): (a: Value, b: Value) => number {
  return (a, b) => {
    if (typeof a === "number" && typeof b === "number") return integer(operate(a, b));
    throw new TemplateError(`arithmetic needs integers, received "${text(a)}" and "${text(b)}"`);
  };
}

function modulo(a: number, b: number): number {
  if (b === 0) throw new TemplateError("it divides by zero");
  const remainder = a % b;
  return remainder !== 0 && remainder < 0 !== b < 0 ? remainder + b : remainder;
}

function join(a: Value, b: Value): string {
  return text(text(a) + text(b));
}

export const OPERATORS: Readonly<Record<string, (a: Value, b: Value) => Value>> = {
  "~": join,
  "+": (a, b) =>
    typeof a === "string" && typeof b === "string" ? join(a, b) : numeric((x, y) => x + y)(a, b),
  "-": (a, b) => numeric((x, y) => x - y)(a, b),
  "*": (a, b) => numeric((x, y) => x * y)(a, b),
  "**": (a, b) => numeric((x, y) => x ** y)(a, b),
  "//": (a, b) => numeric((x, y) => integer(x - modulo(x, y)) / y)(a, b),
  "%": (a, b) =>
    typeof a === "string" ? formatPercent(a, Array.isArray(b) ? b : [b]) : numeric(modulo)(a, b),
};

/** Fills each field of `pattern` with the next value. A field is its zero flag and its width. */
function format(pattern: string, field: RegExp, values: readonly Value[]): string {
  let used = 0;
  const result = pattern.replace(field, (match, zero?: string, width?: string) => {
    if (match.length === 1) throw new TemplateError(`the format "${pattern}" is not supported`);
    if (match === "%%") return "%";
    const value = values[used++];
    const [digits, length] = [text(value), Number(width ?? 0)];
    if (typeof value !== "number") {
      if (length === 0 && !/d/.test(match)) return digits;
      throw new TemplateError(`"${match}" needs an integer, received "${digits}"`);
    }
    if (!zero || match.endsWith("s")) return digits.padStart(length);
    return value < 0
      ? `-${digits.slice(1).padStart(length - 1, "0")}`
      : digits.padStart(length, "0");
  });
  if (used < values.length) throw new TemplateError(`"${pattern}" has too few fields`);
  return text(result);
}

/** Python's `"%03d" % value`. */
export function formatPercent(pattern: string, values: readonly Value[]): string {
  return format(pattern, /%%|%(0)?(\d{1,2})?[dis]|%/g, values);
}

/** Python's `"{:03d}".format(value)`. */
export function formatBraces(pattern: string, values: readonly Value[]): string {
  return format(pattern, /\{(?::(0)?(\d{1,2})?d?)?\}|[{}]/g, values);
}
