import { InvalidArgumentError } from "../../errors.ts";
import { growGrid } from "../../format/grid.ts";
import type { ArrayMetadata } from "../../format/metadata.ts";
import { describeValue } from "../../support/describe_value.ts";
import type { ArrayHandle } from "../handle.ts";
import { ArrayWriter } from "./array_writer.ts";
import { refuseWrite } from "./to_elements.ts";

/** A list of whole numbers from `min` that a caller passed, copied. */
export function checkedShape(
  path: string,
  name: string,
  value: unknown,
  min: number,
  rank?: number,
): number[] {
  const isValid = Array.isArray(value) && value.length === (rank ?? value.length) &&
    [...value].every((length) => Number.isSafeInteger(length) && length >= min);
  if (isValid) return [...value];
  const count = rank === undefined ? "" : `${rank} `;
  return refuseWrite(
    { path },
    `"${name}" must be a list of ${count}integers from ${min}, received ${describeValue(value)}`,
  );
}

export function withShape(metadata: ArrayMetadata, shape: readonly number[]): ArrayMetadata {
  return { ...metadata, shape, grid: growGrid(metadata.grid, shape) };
}

/** A writer for the array as `metadata` now describes it. */
export function writerFor(handle: ArrayHandle, metadata: ArrayMetadata): Promise<ArrayWriter> {
  return ArrayWriter.open({ ...handle, metadata });
}

export function requireWholeArray({ field, path }: ArrayHandle, method: string): void {
  if (!field) return;
  throw new InvalidArgumentError(
    `Cannot ${method} one field of "${path}": it would change the others, so use the whole array`,
    { key: path },
  );
}
