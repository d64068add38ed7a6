import { codecId } from "../codec_specs.ts";
import { asNumcodec, setting } from "../compressor_names.ts";
import type { Field } from "../field.ts";
import type { JsonObject } from "../json_value.ts";
import { omitJson } from "../merge_json.ts";
import type { CodecSpec } from "../metadata.ts";

const XZ_CONTAINER = 1;

/** The codec of a dataset's blocks, if they have one. Before N5 1.0 it was a bare name. */
export function readCompression(root: Field): CodecSpec | undefined {
  const [current, legacy] = [root.member("compression"), root.member("compressionType")];
  const isLegacy = current.isEmpty && !legacy.isEmpty;
  const stored = isLegacy ? {} : omitJson(current.object(), ["type"]);
  const type = (isLegacy ? legacy : current.member("type")).string();
  switch (type) {
    case "raw":
      return undefined;
    case "gzip": {
      const name = stored.useZlib === true ? "numcodecs.zlib" : "gzip";
      return { name, configuration: { level: setting(stored.level, 0, 9, 6) } };
    }
    case "bzip2":
      return {
        name: "numcodecs.bz2",
        configuration: { level: setting(stored.blockSize, 1, 9, 9) },
      };
    case "xz": {
      const preset = setting(stored.preset, 0, 9, 6);
      const configuration = { format: XZ_CONTAINER, check: -1, preset, filters: null };
      return { name: "numcodecs.lzma", configuration };
    }
    case "zstd": {
      const level = setting(stored.level, -131072, 22, 3);
      return { name: "zstd", configuration: { level, checksum: false } };
    }
    case "blosc":
      return asNumcodec({ name: "blosc", configuration: stored });
    default:
      return { name: `n5_${type}`, configuration: stored };
  }
}

/** N5's `compression` for a codec, or `undefined` where N5 has none that gives the same bytes. */
export function compressionToJson(codec: CodecSpec | undefined): JsonObject | undefined {
  if (!codec) return { type: "raw" };
  if (codec.name.startsWith("n5_")) return { type: codec.name.slice(3), ...codec.configuration };
  const id = codecId(codec);
  const settings = asNumcodec(codec)?.configuration ?? {};
  switch (id) {
    case "gzip":
    case "zlib":
      return { type: "gzip", level: setting(settings.level, 0, 9, -1), useZlib: id === "zlib" };
    case "bz2":
      return { type: "bzip2", blockSize: setting(settings.level, 1, 9, 9) };
    case "lzma":
      if ((settings.format ?? XZ_CONTAINER) !== XZ_CONTAINER) return undefined;
      return { type: "xz", preset: setting(settings.preset, 0, 9, 6) };
    case "zstd":
      return { type: "zstd", level: setting(settings.level, -131072, 22, 0) };
    case "blosc": {
      const usual = asNumcodec({ name: "blosc", configuration: settings })?.configuration;
      return { type: "blosc", ...usual, shuffle: setting(usual?.shuffle, 0, 2, 1) };
    }
  }
}
