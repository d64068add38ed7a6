import { CorruptDataError } from "../../errors.ts";
import { elementCount } from "../../format/data_type.ts";
import type { JsonObject } from "../../format/json_value.ts";
import { chunkOf, contiguousBytes, widthOf } from "../chunk.ts";
import type { ArrayToBytesCodec, CodecContext } from "../codec.ts";
import { choiceSetting, integerSetting } from "../configuration.ts";
import { numberType } from "../number_type.ts";

const PADDING_ENCODINGS = ["none", "first_byte", "last_byte"] as const;

function copyBit(from: Uint8Array, fromBit: number, to: Uint8Array, toBit: number): void {
  to[Math.floor(toBit / 8)] |= (from[Math.floor(fromBit / 8)] >> fromBit % 8 & 1) << toBit % 8;
}

/** Zarr's registered codec: a run of each number's bits, from each byte's lowest bit up. */
export function packbitsCodec(
  configuration: JsonObject,
  { spec }: CodecContext,
): ArrayToBytesCodec {
  const { kind, size } = numberType(spec.dataType);
  const wordBits = size * 8;
  const highest = kind === "b" ? 0 : wordBits - 1;
  const first = integerSetting(configuration, "first_bit", [0, highest], 0);
  const last = integerSetting(configuration, "last_bit", [first, highest], highest);
  const padding = choiceSetting(configuration, "padding_encoding", PADDING_ENCODINGS, "none");
  const width = widthOf(spec.dataType);
  const words = elementCount(spec.shape) * width / size;
  const kept = last - first + 1;
  const unusedBits = (8 - words * kept % 8) % 8;
  const encodedSize = Math.ceil(words * kept / 8) + (padding === "none" ? 0 : 1);
  const start = padding === "first_byte" ? 8 : 0;
  const paddingAt = padding === "first_byte" ? 0 : encodedSize - 1;
  // A signed integer repeats its last bit up to the top.
  const top = kind === "i" ? highest : last;
  return {
    kind: "array-to-bytes",
    encodedSize,
    decode(packed) {
      if (packed.length !== encodedSize) {
        throw new CorruptDataError(
          `the chunk takes ${encodedSize} bytes, received ${packed.length}`,
        );
      }
      if (padding !== "none" && packed[paddingAt] !== unusedBits) {
        throw new CorruptDataError(
          `the chunk has ${unusedBits} unused bits, received ${packed[paddingAt]}`,
        );
      }
      const data = new Uint8Array(words * size);
      for (let word = 0; word < words; word++) {
        for (let bit = first; bit <= top; bit++) {
          copyBit(
            packed,
            start + word * kept + Math.min(bit, last) - first,
            data,
            word * wordBits + bit,
          );
        }
      }
      return chunkOf(data, spec.shape);
    },
    encode(chunk) {
      const data = contiguousBytes(chunk, width);
      const packed = new Uint8Array(encodedSize);
      for (let word = 0; word < words; word++) {
        for (let bit = first; bit <= last; bit++) {
          copyBit(data, word * wordBits + bit, packed, start + word * kept + bit - first);
        }
      }
      if (padding !== "none") packed[paddingAt] = unusedBits;
      return packed;
    },
  };
}
