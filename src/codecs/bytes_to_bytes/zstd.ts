import type { JsonObject } from "../../format/json_value.ts";
import type { BytesToBytesCodec, DecodeBounds } from "../codec.ts";
import { badSetting, integerSetting } from "../configuration.ts";
import { oversized } from "./corrupt.ts";
import { nativeDecode } from "./native.ts";
import { decodeWith, encodeWith } from "./workspace.ts";
import { decodeFrames, frameEncoder, measureFrames } from "./zstd_frames.ts";

function decode(encoded: Uint8Array, bounds: DecodeBounds): Uint8Array {
  // This also guards the native decoders, some of which take a cut frame for a short one.
  const stated = measureFrames(encoded);
  if (stated !== undefined && stated > bounds.maxSize) throw oversized(bounds.maxSize);
  const known = stated === undefined ? bounds : { ...bounds, maxSize: stated, exact: true };
  const decoded = known.exact ? nativeDecode("zstd", encoded, known) : undefined;
  return decoded?.length === known.maxSize ? decoded : decodeWith(decodeFrames, encoded, known);
}

export function zstd(configuration: JsonObject): BytesToBytesCodec {
  const level = integerSetting(configuration, "level", [-131072, 22], 0);
  const checksum = configuration.checksum ?? false;
  if (typeof checksum !== "boolean") throw badSetting(configuration, "checksum", "true or false");
  const encoder = frameEncoder(level, checksum);
  return { kind: "bytes-to-bytes", decode, encode: (decoded) => encodeWith(encoder, decoded) };
}
