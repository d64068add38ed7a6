import { InvalidArgumentError } from "../../errors.ts";
import { type DataType, type Elements, itemSize } from "../../format/data_type.ts";
import { readScalar, type Scalar } from "../../format/scalar.ts";
import type { Sliced } from "./sliced.ts";

/** A slice in some format. Nothing is read until `body` is. */
export interface EncodedSlice {
  readonly contentType: string;
  /** Where it is known before anything is read. */
  readonly length?: number;
  readonly body: AsyncIterable<Uint8Array>;
}

/** A parameter of the request, such as `min`. */
export type Parameters = (name: string) => string | undefined;

/** Throws at once for a slice that the format cannot hold. */
export type SliceFormat = (sliced: Sliced, parameter: Parameters) => EncodedSlice;

export function unfit(sliced: Sliced, format: string, reason: string): InvalidArgumentError {
  const key = sliced.handle.path;
  return new InvalidArgumentError(`Cannot give "${key}" as ${format}: ${reason}`, { key });
}

export function scalarsOf(dataType: DataType, piece: Elements): Scalar[] {
  if (Array.isArray(piece)) return piece as Scalar[];
  const size = itemSize(dataType) ?? 1;
  const scalars: Scalar[] = [];
  for (let at = 0; at < piece.length; at += size) scalars.push(readScalar(dataType, piece, at));
  return scalars;
}
