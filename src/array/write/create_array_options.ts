import type { DataType } from "../../format/data_type.ts";
import type { CodecSpec } from "../../format/metadata.ts";
import type { Scalar } from "../../format/scalar.ts";
import type { DataTypeName } from "../values.ts";
import type { CreateOptions } from "./create_options.ts";

/** Options of {@link createArray}. */
export interface CreateArrayOptions<T extends DataTypeName = DataTypeName> extends CreateOptions {
  /** The length of each dimension. */
  readonly shape: readonly number[];
  /** A name such as `"float32"`, or the whole type where it has settings. */
  readonly dataType: T | (DataType & { readonly name: T });
  /**
   * The shape of the unit that is compressed, chosen as zarr-python does if it is left out. Without
   * shards, a list of lengths for a dimension makes the grid rectilinear.
   */
  readonly chunkShape?: readonly (number | readonly number[])[];
  /** The shape of each stored object, in whole chunks. A list of lengths makes the grid rectilinear. */
  readonly shardShape?: readonly (number | readonly number[])[];
  /**
   * A name such as `"gzip"` or `"blosc-lz4"`, a codec with settings, several in order, or `null` for
   * none. `"zstd"` by default, and `"gzip"` in N5.
   */
  readonly compressor?: string | CodecSpec | readonly (string | CodecSpec)[] | null;
  /** Codecs that act on the elements before they are compressed, such as `"delta"`. */
  readonly filters?: readonly (string | CodecSpec)[];
  /** Every codec of a chunk as Zarr v3 spells it, in place of `filters` and `compressor`. */
  readonly codecChain?: readonly CodecSpec[];
  /** The value of elements that were never written. Zero or empty by default. */
  readonly fillValue?: Scalar;
  /** The name of each dimension. */
  readonly dimensionNames?: readonly (string | null)[];
  /** What joins the coordinates in a chunk's key. `"/"` in Zarr v3 and `"."` in Zarr v2 by default. */
  readonly separator?: "/" | ".";
}

export const ARRAY_OPTIONS: readonly (keyof CreateArrayOptions)[] = [
  "shape",
  "dataType",
  "chunkShape",
  "shardShape",
  "compressor",
  "filters",
  "codecChain",
  "fillValue",
  "dimensionNames",
  "separator",
];
