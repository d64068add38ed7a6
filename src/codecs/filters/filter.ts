import { CorruptDataError, InvalidArgumentError, MetadataError } from "../../errors.ts";
import { dataTypeLabel, elementCount, itemSize } from "../../format/data_type.ts";
import { zeroElement } from "../../format/fill_value.ts";
import type { JsonObject } from "../../format/json_value.ts";
import { elementOf, scalarOf } from "../../format/scalar.ts";
import { parseDtype } from "../../format/v2/dtype.ts";
import { byteOrderConverter } from "../byte_order.ts";
import { chunkOf, contiguousBytes, widthOf } from "../chunk.ts";
import type {
  ArrayToArrayCodec,
  BytesToBytesCodec,
  ChunkSpec,
  Codec,
  CodecContext,
  PackedType,
} from "../codec.ts";
import { badSetting } from "../configuration.ts";

/** A function of a flat run of packed little-endian elements, and its inverse. */
export interface Filter {
  readonly decodedType: PackedType;
  readonly encodedType: PackedType;
  decode(encoded: Uint8Array): Uint8Array;
  encode(decoded: Uint8Array): Uint8Array;
  /** For a filter that changes the number of elements. */
  encodedCount?(count: number): number;
}

/** What a filter receives, which stands in for a `dtype` that its configuration leaves out. */
export function inputTypeOf({ spec, inputType }: CodecContext): PackedType {
  return inputType ?? { dataType: spec.dataType, endian: undefined };
}

/** A setting that is a NumPy type of fixed size. */
export function dtypeSetting(
  configuration: JsonObject,
  name: string,
  fallback?: PackedType,
): PackedType {
  const value = configuration[name] ?? undefined;
  const type = typeof value === "string" ? parseDtype(value, "") : value === undefined && fallback;
  if (type && itemSize(type.dataType) !== undefined) return type;
  throw badSetting(configuration, name, 'a NumPy type of fixed size, such as "<f4"');
}

/** A filter as a codec: on arrays where Zarr v3 puts it, and on bytes where Zarr v2 does. */
export function filterCodec(filter: Filter, context: CodecContext): Codec {
  return context.input === "array" ? onArrays(filter, context.spec) : onBytes(filter);
}

/** On arrays, byte order is left to the `bytes` codec. */
export function onArrays(filter: Filter, spec: ChunkSpec): ArrayToArrayCodec {
  const { dataType } = filter.encodedType;
  const width = widthOf(filter.decodedType.dataType);
  if (itemSize(spec.dataType) !== width) {
    throw new MetadataError(
      `it is set up for ${dataTypeLabel(filter.decodedType.dataType)}, ` +
        `received ${dataTypeLabel(spec.dataType)}`,
    );
  }
  const shape = filter.encodedCount ? [filter.encodedCount(elementCount(spec.shape))] : spec.shape;
  // As in zarr-python, the fill value passes through a numcodecs filter unchanged.
  const fill = elementOf(dataType, scalarOf(spec.dataType, spec.fill)) ?? zeroElement(dataType);
  return {
    kind: "array-to-array",
    encodedSpec: { shape, dataType, fill },
    decode(chunk) {
      const decoded = filter.decode(contiguousBytes(chunk, widthOf(dataType)));
      const size = elementCount(spec.shape) * width;
      if (decoded.length === size) return chunkOf(decoded, spec.shape);
      throw new CorruptDataError(`the chunk takes ${size} bytes, received ${decoded.length}`);
    },
    encode: (chunk) => chunkOf(filter.encode(contiguousBytes(chunk, width)), shape),
  };
}

function onBytes(filter: Filter): BytesToBytesCodec {
  const { decodedType, encodedType } = filter;
  const [decodedWidth, encodedWidth] = [decodedType, encodedType].map((t) => widthOf(t.dataType));
  const [swapDecoded, swapEncoded] = [decodedType, encodedType].map(byteOrderConverter);
  const encodedSize = (size: number): number => {
    const count = Math.floor(size / decodedWidth);
    return (filter.encodedCount?.(count) ?? count) * encodedWidth;
  };
  return {
    kind: "bytes-to-bytes",
    encodedType,
    encodedSize,
    decode(encoded, { maxSize }) {
      if (encoded.length % encodedWidth === 0 && encoded.length <= encodedSize(maxSize)) {
        return swapDecoded(filter.decode(swapEncoded(encoded)));
      }
      throw new CorruptDataError(
        `it takes at most ${encodedSize(maxSize)} bytes, in elements of ${encodedWidth}, ` +
          `received ${encoded.length}`,
      );
    },
    encode(decoded) {
      if (decoded.length % decodedWidth === 0) {
        return swapEncoded(filter.encode(swapDecoded(decoded)));
      }
      throw new InvalidArgumentError(
        `it takes elements of ${decodedWidth} bytes, received ${decoded.length} bytes`,
      );
    },
  };
}
