import type { JsonObject } from "../../format/json_value.ts";
import type { BytesToBytesCodec, DecodeBounds } from "../codec.ts";
import { badSetting, integerSetting } from "../configuration.ts";
import { nativeDecode, nativeZstd } from "./native.ts";
import { decodeWith, encodeWith, statedBounds } from "./workspace.ts";
import { decodeFrames, frameEncoder, measureFrames } from "./zstd_frames.ts";

function decode(encoded: Uint8Array, bounds: DecodeBounds): Uint8Array {
  // Measuring also refuses a cut frame, which Deno's decoder would take for a short one.
  const stated = measureFrames(encoded);
  const known = Number.isNaN(stated) ? bounds : statedBounds(stated, encoded, bounds);
  return nativeDecode("zstd", encoded, known) ?? decodeWith(decodeFrames, encoded, known);
}

export function zstd(configuration: JsonObject): BytesToBytesCodec {
  // The Zstandard library takes any integer, and brings it into range.
  const asked = integerSetting(configuration, "level", [-(2 ** 31), 2 ** 31 - 1], 0);
  const level = Math.min(Math.max(asked, -131072), 22);
  const checksum = configuration.checksum ?? false;
  if (typeof checksum !== "boolean") throw badSetting(configuration, "checksum", "true or false");
  const encoder = frameEncoder(level, checksum);
  return {
    kind: "bytes-to-bytes",
    decode,
    encode(decoded): Uint8Array {
      // Older runtimes leave the content's size out, and older numcodecs cannot do without it.
      const frame = nativeZstd(decoded, level, checksum);
      return frame && measureFrames(frame) === decoded.length
        ? frame
        : encodeWith(encoder, decoded);
    },
  };
}
