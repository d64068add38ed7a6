import { CorruptDataError, UnsupportedError } from "../../errors.ts";
import { elementCount } from "../../format/data_type.ts";
import type { JsonObject } from "../../format/json_value.ts";
import { parseCodecSpecs } from "../../format/v3/codecs.ts";
import { concat, dataViewOf } from "../../support/bytes.ts";
import { copyStrided } from "../../support/copy_strided.ts";
import { andThen } from "../../support/maybe_async.ts";
import { chunkOf, filledElements, stridedAt, widthOf } from "../chunk.ts";
import { chunkPipelines } from "../chunk_pipelines.ts";
import type { ArrayToBytesCodec, Chunk, ChunkSpec, CodecContext } from "../codec.ts";
import { createPipeline, type NestedChain } from "../pipeline.ts";

const DEFAULT_MODE = 0;
const VARLENGTH_MODE = 1;

type N5Codec = Promise<ArrayToBytesCodec & NestedChain>;
type Arrange = (shape: readonly number[]) => readonly number[];

/** Zarr's registered codec, for an array whose dimensions are in N5's own order. */
export function n5DefaultCodec(configuration: JsonObject, context: CodecContext): N5Codec {
  return n5Codec(configuration, context, (shape) => shape);
}

/** For an array whose dimensions are N5's reversed, which makes each block C order. */
export function n5BlockCodec(configuration: JsonObject, context: CodecContext): N5Codec {
  return n5Codec(configuration, context, (shape) => shape.toReversed());
}

async function n5Codec(
  configuration: JsonObject,
  context: CodecContext,
  arrange: Arrange,
): N5Codec {
  const { spec } = context;
  const codecs = parseCodecSpecs(configuration.codecs, "", "codecs");
  const pipelines = chunkPipelines(codecs, spec, context);
  const whole = await pipelines(spec.shape);
  // A block of strings has their size before compression in its header, so it is made in two steps.
  const strings = codecs[0]?.name === "n5_string"
    ? await createPipeline(codecs.slice(0, 1), spec, context)
    : undefined;
  return {
    kind: "array-to-bytes",
    maxEncodedSize: headerSize(VARLENGTH_MODE, spec.shape.length) + whole.maxEncodedSize,
    decodeOnly: whole.decodeOnly,
    decode(encoded) {
      const { dimensions, body } = parseBlock(encoded, arrange(spec.shape));
      return andThen(
        pipelines(arrange(dimensions)),
        (pipeline) => andThen(pipeline.decode(body, ""), (block) => padded(block, spec)),
      );
    },
    async encode(chunk) {
      const length = (await strings?.encode(chunk, ""))?.length;
      return concat([headerOf(arrange(spec.shape), length), await whole.encode(chunk, "")]);
    },
  };
}

function headerSize(mode: number, rank: number): number {
  return 4 + 4 * rank + (mode === VARLENGTH_MODE ? 4 : 0);
}

function headerOf(dimensions: readonly number[], length: number | undefined): Uint8Array {
  const mode = length === undefined ? DEFAULT_MODE : VARLENGTH_MODE;
  const header = new Uint8Array(headerSize(mode, dimensions.length));
  const view = dataViewOf(header);
  view.setUint16(0, mode);
  view.setUint16(2, dimensions.length);
  dimensions.concat(length ?? []).forEach((number, i) => view.setUint32(4 + 4 * i, number));
  return header;
}

function parseBlock(
  block: Uint8Array,
  blockSize: readonly number[],
): { dimensions: number[]; body: Uint8Array } {
  const view = dataViewOf(block);
  const mode = block.length < 2 ? DEFAULT_MODE : view.getUint16(0);
  const size = headerSize(mode, blockSize.length);
  if (block.length < size) {
    throw new CorruptDataError(`the block's header takes ${size} bytes, received ${block.length}`);
  }
  if (mode !== DEFAULT_MODE && mode !== VARLENGTH_MODE) {
    throw new (mode === 2 ? UnsupportedError : CorruptDataError)(
      `a block's mode must be 0 (default) or 1 (varlength), received ${mode}`,
    );
  }
  const rank = view.getUint16(2);
  if (rank !== blockSize.length) {
    throw new CorruptDataError(
      `the block must have ${blockSize.length} dimensions, received ${rank}`,
    );
  }
  const dimensions = blockSize.map((_, axis) => view.getUint32(4 + 4 * axis));
  if (dimensions.some((length, axis) => length > blockSize[axis])) {
    throw new CorruptDataError(`the block must fit in [${blockSize}], received [${dimensions}]`);
  }
  return { dimensions, body: block.subarray(size) };
}

/** A block at an array's edge may stop there, or be of full size. */
function padded(block: Chunk, { shape, dataType, fill }: ChunkSpec): Chunk {
  if (block.shape.every((length, axis) => length === shape[axis])) return block;
  const chunk = chunkOf(filledElements(fill, elementCount(shape)), shape);
  const width = widthOf(dataType);
  copyStrided(block.shape, width, stridedAt(block, width), stridedAt(chunk, width));
  return chunk;
}
