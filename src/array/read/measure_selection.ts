import { shardLayoutOf } from "../../codecs/shard/shard_layout.ts";
import { elementCount, itemSize } from "../../format/data_type.ts";
import { type ArrayHandle, dataTypeOf, shapeOf } from "../handle.ts";
import { countParts } from "../selection/count_parts.ts";
import { resolveSelection } from "../selection/resolve_selection.ts";
import type { Selection } from "../selection/selection.ts";

/** What a read would cost. Sizes are `undefined` where elements vary in size. */
export interface SelectionCost {
  /** The shape of the result. */
  readonly shape: number[];
  /** The chunks that it touches: the innermost ones, in a sharded array. */
  readonly chunks: number;
  /** The size of the result, packed. */
  readonly bytes: number | undefined;
  /** The size of those chunks, decoded. */
  readonly decodedBytes: number | undefined;
}

/** Checks and measures a selection, with no I/O and without walking the grid. */
export function measureSelection(handle: ArrayHandle, selection?: Selection): SelectionCost {
  const { metadata, path } = handle;
  const { shape, region } = resolveSelection(selection, shapeOf(handle), metadata.dimensionNames);
  const grid = shardLayoutOf(metadata, path)?.chunkShape ?? metadata.grid;
  const { parts, elements } = countParts(region, grid);
  const [size, storedSize] = [dataTypeOf(handle), metadata.dataType].map(itemSize);
  return {
    shape,
    chunks: parts,
    bytes: size && size * elementCount(shape),
    decodedBytes: storedSize && storedSize * elements,
  };
}
