// gzip, zstd and blosc have a Zarr v3 spelling and a numcodecs one, for the same bytes. Their
// settings only steer encoding, so one that is missing or out of range becomes the default.
import { codecId, isNumcodec, nameOfCodecId } from "./codec_specs.ts";
import type { JsonValue } from "./json_value.ts";
import type { CodecSpec } from "./metadata.ts";

const SHUFFLES: readonly JsonValue[] = ["noshuffle", "shuffle", "bitshuffle"];

/** A whole-number setting. NCZarr writes these as strings. */
export function setting(
  value: JsonValue | undefined,
  min: number,
  max: number,
  usual: number,
): number {
  const number = typeof value === "string" && value !== "" ? Number(value) : value;
  const fits = typeof number === "number" && Number.isInteger(number);
  return fits && number >= min && number <= max ? number : usual;
}

function sharedSettings(codec: CodecSpec): Record<string, JsonValue> | undefined {
  const { level, checksum, cname, clevel, shuffle, blocksize } = codec.configuration ?? {};
  switch (codecId(codec)) {
    case "gzip":
      return { level: setting(level, 0, 9, 6) };
    case "zstd":
      // Older releases of numcodecs refuse `checksum`, even when it is false.
      return { level: setting(level, -131072, 22, 0), ...checksum === true && { checksum } };
    case "blosc":
      return {
        cname: cname ?? "lz4",
        clevel: setting(clevel, 0, 9, 5),
        shuffle: SHUFFLES.includes(shuffle)
          ? SHUFFLES.indexOf(shuffle)
          : setting(shuffle, -1, 2, 1),
        blocksize: setting(blocksize, 0, 2 ** 31 - 1, 0),
      };
  }
}

/** A bytes-to-bytes codec as numcodecs spells it, or `undefined` where it has no such codec. */
export function asNumcodec(codec: CodecSpec): CodecSpec | undefined {
  if (isNumcodec(codec)) return codec;
  const configuration = codec.name === "crc32c" ? {} : sharedSettings(codec);
  return configuration && { name: nameOfCodecId(codec.name), configuration };
}

/** A bytes-to-bytes codec by its core Zarr v3 name, where it has one. */
export function asCoreCodec(codec: CodecSpec, elementSize: number): CodecSpec {
  if (!isNumcodec(codec)) return codec;
  const name = codecId(codec);
  if (name === "crc32c" && codec.configuration?.location !== "start") return { name };
  const settings = sharedSettings(codec);
  if (!settings) return codec;
  if (name === "zstd") settings.checksum ??= false;
  if (name === "blosc") {
    const automatic = elementSize === 1 ? "bitshuffle" : "shuffle";
    settings.shuffle = SHUFFLES[settings.shuffle as number] ?? automatic;
    // Blosc itself treats larger elements as single bytes.
    settings.typesize = elementSize <= 255 ? elementSize : 1;
  }
  return { name, configuration: settings };
}
