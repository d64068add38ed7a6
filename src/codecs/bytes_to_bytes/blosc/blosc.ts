import { itemSize } from "../../../format/data_type.ts";
import type { JsonObject } from "../../../format/json_value.ts";
import type { BytesToBytesCodec, CodecContext } from "../../codec.ts";
import { choiceSetting, integerSetting } from "../../configuration.ts";
import { COMPRESSORS } from "./compressors.ts";
import { decodeBlosc } from "./decode.ts";
import { encodeBlosc } from "./encode.ts";
import { BIT_SHUFFLE, BYTE_SHUFFLE } from "./header.ts";

const SHUFFLE_NAMES = ["noshuffle", "shuffle", "bitshuffle"];
const MAX_INT32 = 2 ** 31 - 1;

/** Zarr v3 names the shuffle. numcodecs numbers it, and its -1 picks one by the type's size. */
function shuffleFlag(configuration: JsonObject, typeSize: number): number {
  const choice = typeof configuration.shuffle === "string"
    ? SHUFFLE_NAMES.indexOf(choiceSetting(configuration, "shuffle", SHUFFLE_NAMES))
    : integerSetting(configuration, "shuffle", [-1, 2], 1);
  if (choice === -1) return typeSize === 1 ? BIT_SHUFFLE : BYTE_SHUFFLE;
  return [0, BYTE_SHUFFLE, BIT_SHUFFLE][choice];
}

/** The settings matter only for encoding: a chunk's header says how to decode it. */
export function blosc(configuration: JsonObject, { spec }: CodecContext): BytesToBytesCodec {
  const names = Object.keys(COMPRESSORS) as (keyof typeof COMPRESSORS)[];
  const compressor = COMPRESSORS[choiceSetting(configuration, "cname", names, "lz4")];
  const width = integerSetting(configuration, "typesize", [0, MAX_INT32], 0) ||
    itemSize(spec.dataType) || 1;
  const settings = {
    level: integerSetting(configuration, "clevel", [0, 9], 5),
    shuffle: shuffleFlag(configuration, width),
    // The header has one byte for it.
    typeSize: width > 255 ? 1 : width,
    blockSize: integerSetting(configuration, "blocksize", [0, MAX_INT32], 0),
  };
  const codec = { kind: "bytes-to-bytes", decode: decodeBlosc } as const;
  if (!compressor) return codec;
  return { ...codec, encode: (decoded) => encodeBlosc(decoded, { ...settings, compressor }) };
}
