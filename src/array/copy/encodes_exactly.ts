import { createPipeline } from "../../codecs/pipeline.ts";
import { MetadataError, UnsupportedError } from "../../errors.ts";
import { codecId } from "../../format/codec_specs.ts";
import { type DataType, itemSize, numericKind } from "../../format/data_type.ts";
import { firstChunkShape } from "../../format/grid.ts";
import type { ArrayMetadata, CodecSpec } from "../../format/metadata.ts";
import { portableFilters } from "../../format/numcodecs_filters.ts";
import type { Location } from "../handle.ts";

const LOSSLESS =
  /^(bytes|endian|transpose|vlen-.*|json2|msgpack2|packbits|n5_block|zstd|gzip|zlib|blosc|lz4|crc32c?|adler32|fletcher32)$/;

function isLossless(codec: CodecSpec, dataType: DataType): boolean {
  const id = codecId(codec);
  if (id === "shuffle") {
    // Otherwise it suits only some chunk shapes.
    return (itemSize(dataType) ?? 1) % Number(codec.configuration?.elementsize ?? 4) === 0;
  }
  if (id !== "delta") return LOSSLESS.test(id);
  // Differences of floats are rounded, and those in a narrower type may overflow.
  return ["i", "u"].includes(numericKind(dataType) ?? "") &&
    portableFilters([codec], dataType)?.output.name === dataType.name;
}

/** Whether an unsharded array's codecs are available, and give back any values as they were. */
export async function encodesExactly(array: ArrayMetadata, { codecs }: Location): Promise<boolean> {
  if (!array.codecs.every((codec) => isLossless(codec, array.dataType))) return false;
  const shape = firstChunkShape(array.grid);
  try {
    return !(await createPipeline(array.codecs, { ...array, shape }, { codecs })).decodeOnly;
  } catch (error) {
    if (error instanceof UnsupportedError || error instanceof MetadataError) return false;
    throw error;
  }
}
