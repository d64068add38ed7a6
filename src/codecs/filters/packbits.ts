import { CorruptDataError } from "../../errors.ts";
import type { JsonObject } from "../../format/json_value.ts";
import type { Codec, CodecContext } from "../codec.ts";
import { filterCodec } from "./filter.ts";

const encodedCount = (count: number): number => 1 + Math.ceil(count / 8);

/** numcodecs' form: the number of unused bits, then booleans from each byte's highest bit down. */
export function packbitsFilterCodec(_: JsonObject, context: CodecContext): Codec {
  return filterCodec({
    decodedType: { dataType: { name: "bool" }, endian: undefined },
    encodedType: { dataType: { name: "uint8" }, endian: undefined },
    encodedCount,
    decode(packed) {
      const count = (packed.length - 1) * 8 - packed[0];
      if (!(packed[0] < 8 && count >= 0)) {
        throw new CorruptDataError(`${packed.length} bytes cannot have ${packed[0]} unused bits`);
      }
      const flags = new Uint8Array(count);
      for (let i = 0; i < count; i++) flags[i] = packed[1 + (i >>> 3)] >> (7 - (i & 7)) & 1;
      return flags;
    },
    encode(flags) {
      const packed = new Uint8Array(encodedCount(flags.length));
      packed[0] = -flags.length & 7;
      for (let i = 0; i < flags.length; i++) if (flags[i]) packed[1 + (i >>> 3)] |= 0x80 >> (i & 7);
      return packed;
    },
  }, context);
}
