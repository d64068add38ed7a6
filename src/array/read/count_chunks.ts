import { shardLayoutOf } from "../../codecs/shard/shard_layout.ts";
import { type ArrayHandle, shapeOf } from "../handle.ts";
import { countParts } from "../selection/count_parts.ts";
import { resolveSelection } from "../selection/resolve_selection.ts";
import type { Selection } from "../selection/selection.ts";

/** The innermost chunks that a selection touches, with no I/O and without walking the grid. */
export function countChunks(handle: ArrayHandle, selection?: Selection): number {
  const { metadata, path } = handle;
  const { region } = resolveSelection(selection, shapeOf(handle), metadata.dimensionNames);
  return countParts(region, shardLayoutOf(metadata, path)?.chunkShape ?? metadata.grid);
}
