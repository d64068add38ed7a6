import { InvalidArgumentError } from "../../errors.ts";
import { isJsonObject, type JsonObject } from "../../format/json_value.ts";
import type { ArrayMetadata } from "../../format/metadata.ts";

/** Holds a `RowMove` for as long as `keepRows` is at work, so that it can be finished later. */
export const ROW_MOVE_ATTRIBUTE = "zarr_edge_keep_rows";

/** Of an array's `rows`, `kept` remain, and those before `first` are in place already. */
export interface RowMove extends JsonObject {
  /** A digest of the mask. */
  readonly mask: string;
  readonly rows: number;
  readonly first: number;
  readonly kept: number;
}

export function rowMoveOf({ attributes }: ArrayMetadata): RowMove | undefined {
  const move = attributes[ROW_MOVE_ATTRIBUTE];
  const isMove = isJsonObject(move) && typeof move.mask === "string" &&
    [move.rows, move.first, move.kept].every(Number.isSafeInteger);
  return isMove ? move as RowMove : undefined;
}

export function requireNoRowMove(path: string, metadata: ArrayMetadata): void {
  if (!rowMoveOf(metadata)) return;
  throw new InvalidArgumentError(
    `Cannot change the shape of "${path}": keepRows is at work on it, or was interrupted. ` +
      `To finish, call keepRows again with the same mask`,
    { key: path },
  );
}
