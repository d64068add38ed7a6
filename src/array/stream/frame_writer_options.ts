import { elementCount, itemSize, VARIABLE_ELEMENT_BYTES } from "../../format/data_type.ts";
import type { ArrayData, DataTypeName, ValuesByType } from "../values.ts";
import { checkedShape } from "../write/change_shape.ts";
import { checkedDataType } from "../write/checked_data_type.ts";
import { ARRAY_OPTIONS, type CreateArrayOptions } from "../write/create_array_options.ts";
import { checkCreateOptions } from "../write/create_options.ts";
import { guessChunkShape } from "../write/guess_chunk_shape.ts";

/** Frames smaller than this share their chunks, unless the caller says otherwise. */
const LAYER_BYTES = 2 ** 20;
const MAX_USUAL_DEPTH = 1024;

/** One step along an array's first dimension: its elements in C order, with or without their shape. */
export type Frame<T extends DataTypeName = DataTypeName> = ValuesByType[T] | ArrayData<T>;

/** Options of {@link createFrameWriter}. All but `frameShape` count the first dimension too. */
export interface FrameWriterOptions<T extends DataTypeName = DataTypeName>
  extends Omit<CreateArrayOptions<T>, "shape" | "chunkShape" | "shardShape"> {
  /** The shape of one frame. The array has one dimension more, in front. */
  readonly frameShape: readonly number[];
  /** The shape of the unit that is compressed. By default small frames are stacked to 1 MiB. */
  readonly chunkShape?: readonly number[];
  /** The shape of each stored object. Its first length is the number of frames held in memory. */
  readonly shardShape?: readonly number[];
}

const OPTIONS = ["frameShape", ...ARRAY_OPTIONS.filter((name) => name !== "shape")];

/** What `createArray` takes to make the array before its first frame. `more` names other options. */
export function emptyArrayOptions(
  path: string,
  options: FrameWriterOptions,
  more: readonly string[] = [],
): CreateArrayOptions {
  checkCreateOptions(path, options, [...OPTIONS, ...more]);
  const { frameShape, chunkShape, shardShape, ...rest } = options;
  const frame = checkedShape(path, "frameShape", frameShape, 1);
  const checked = (name: string, shape: unknown): number[] | undefined =>
    shape === undefined ? undefined : checkedShape(path, name, shape, 1, frame.length + 1);
  const elementBytes = itemSize(checkedDataType(path, options.dataType)) ?? VARIABLE_ELEMENT_BYTES;
  const depth = Math.floor(LAYER_BYTES / (elementCount(frame) * elementBytes));
  const usual = depth > 1
    ? [Math.min(depth, MAX_USUAL_DEPTH), ...frame]
    : [1, ...guessChunkShape(frame, elementBytes)];
  return {
    ...rest,
    shape: [0, ...frame],
    chunkShape: checked("chunkShape", chunkShape) ?? (shardShape ? undefined : usual),
    shardShape: checked("shardShape", shardShape),
  };
}
