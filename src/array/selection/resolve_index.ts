import { InvalidArgumentError } from "../../errors.ts";
import { describeValue } from "../../support/describe_value.ts";
import type { Axis } from "./region.ts";
import type { Slice } from "./selection.ts";

export interface Dimension {
  /** The dimension's number or quoted name, for messages. */
  readonly label: string;
  readonly length: number;
}

function refuse({ label, length }: Dimension, reason: string): never {
  throw new InvalidArgumentError(
    `Cannot select along dimension ${label}, of length ${length}: ${reason}`,
  );
}

export function resolvePosition(index: unknown, dimension: Dimension): number {
  const value = typeof index === "bigint" ? Number(index) : index;
  if (typeof value !== "number" || !Number.isInteger(value)) {
    refuse(dimension, `an index is an integer, received ${describeValue(index)}`);
  }
  if (value < -dimension.length || value >= dimension.length) {
    refuse(dimension, `index ${index} is out of bounds`);
  }
  return value < 0 ? value + dimension.length : value;
}

function resolveSlice(slice: Partial<Slice>, dimension: Dimension, stride: number): Axis {
  for (const [name, bound] of Object.entries(slice)) {
    if (!["start", "stop", "step"].includes(name)) {
      refuse(dimension, `a slice has a start, a stop and a step, received "${name}"`);
    }
    if (!Number.isInteger(bound ?? 0)) {
      refuse(
        dimension,
        `a slice's ${name} is an integer or null, received ${describeValue(bound)}`,
      );
    }
  }
  const { length } = dimension;
  const step = slice.step ?? 1;
  if (step === 0) refuse(dimension, "a slice's step cannot be 0");
  const [lowest, highest] = step > 0 ? [0, length] : [-1, length - 1];
  const clip = (bound: number): number =>
    Math.max(lowest, Math.min(highest, bound < 0 ? bound + length : bound));
  const start = clip(slice.start ?? (step > 0 ? -Infinity : Infinity));
  const stop = clip(slice.stop ?? (step > 0 ? Infinity : -Infinity));
  const count = Math.max(0, Math.ceil((stop - start) / step));
  if (count <= 1) return { start, step: 1, count, place: 0, placeStep: stride };
  if (step > 0) return { start, step, count, place: 0, placeStep: stride };
  const last = count - 1;
  return {
    start: start + last * step,
    step: -step,
    count,
    place: last * stride,
    placeStep: -stride,
  };
}

function maskPositions(mask: ArrayLike<unknown>, dimension: Dimension): number[] {
  if (mask.length !== dimension.length) {
    refuse(dimension, `a mask (booleans or a Uint8Array) must be as long, received ${mask.length}`);
  }
  const [no, yes] = mask instanceof Uint8Array ? [0, 1] : [false, true];
  const positions: number[] = [];
  for (let i = 0; i < mask.length; i++) {
    if (mask[i] === yes) positions.push(i);
    else if (mask[i] !== no) {
      refuse(dimension, `a mask holds ${no} and ${yes}, received ${describeValue(mask[i])}`);
    }
  }
  return positions;
}

function resolveList(list: ArrayLike<unknown>, dimension: Dimension, stride: number): Axis {
  const asked = list instanceof Uint8Array || typeof list[0] === "boolean"
    ? maskPositions(list, dimension)
    : Array.from(list, (index) => resolvePosition(index, dimension));
  const order = asked.map((_, i) => i).sort((a, b) => asked[a] - asked[b]);
  return { positions: order.map((i) => asked[i]), places: order.map((i) => i * stride) };
}

/** The positions that `index` means. Their places in the result are `stride` apart. */
export function resolveIndex(index: unknown, dimension: Dimension, stride: number): Axis {
  if (typeof index === "number") {
    const start = resolvePosition(index, dimension);
    return { start, step: 1, count: 1, place: 0, placeStep: stride };
  }
  if (index === null || index === undefined) return resolveSlice({}, dimension, stride);
  if (typeof index === "object") {
    if ("length" in index) return resolveList(index as ArrayLike<unknown>, dimension, stride);
    if ("start" in index || "stop" in index || "step" in index) {
      return resolveSlice(index as Partial<Slice>, dimension, stride);
    }
  }
  const expected = "an integer, a slice, a list of integers, a mask or null";
  refuse(dimension, `expected ${expected}, received ${describeValue(index)}`);
}
