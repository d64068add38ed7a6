import { CorruptDataError, MetadataError } from "../../errors.ts";
import { dataTypeLabel, elementCount, itemSize } from "../../format/data_type.ts";
import type { JsonObject } from "../../format/json_value.ts";
import { cStrides } from "../../support/c_strides.ts";
import { byteOrderConverter } from "../byte_order.ts";
import { contiguousBytes } from "../chunk.ts";
import type { ArrayToBytesCodec, CodecContext } from "../codec.ts";
import { choiceSetting } from "../configuration.ts";

export function bytesCodec(configuration: JsonObject, { spec }: CodecContext): ArrayToBytesCodec {
  const { dataType, shape } = spec;
  const size = itemSize(dataType);
  if (size === undefined) {
    throw new MetadataError(
      `it takes a data type of fixed size, received ${dataTypeLabel(dataType)}`,
    );
  }
  // Writers have left `endian` out where the specification requires it, and meant little.
  const endian = choiceSetting(configuration, "endian", ["little", "big"], "little");
  const encodedType = { dataType, endian };
  const convert = byteOrderConverter(encodedType);
  const encodedSize = elementCount(shape) * size;
  const strides = cStrides(shape);
  return {
    kind: "array-to-bytes",
    encodedSize,
    encodedType,
    decode(encoded) {
      if (encoded.length === encodedSize) return { data: convert(encoded), shape, strides };
      throw new CorruptDataError(
        `the chunk takes ${encodedSize} bytes, received ${encoded.length}`,
      );
    },
    encode: (chunk) => convert(contiguousBytes(chunk, size)),
  };
}
