import { UnsupportedError } from "../errors.ts";
import { transposeCodec } from "./array_to_array/transpose.ts";
import { bytesCodec } from "./array_to_bytes/bytes.ts";
import { vlenBytesCodec, vlenUtf8Codec } from "./array_to_bytes/vlen.ts";
import { bytesToBytesCodecs } from "./bytes_to_bytes/registry.ts";
import type { CodecFactory, CodecRegistry } from "./codec.ts";

const NUMCODECS = "numcodecs.";

function lazy(load: () => Promise<CodecFactory>): CodecFactory {
  return async (configuration, context) => (await load())(configuration, context);
}

/** Found under these names alone. */
const zarrCodecs: CodecRegistry = {
  "bytes": bytesCodec,
  "endian": bytesCodec,
  "transpose": transposeCodec,
  "sharding_indexed": /* @__PURE__ */ lazy(async () =>
    (await import("./array_to_bytes/sharding.ts")).shardingCodec
  ),
  "n5_default": /* @__PURE__ */ lazy(async () =>
    (await import("./array_to_bytes/n5.ts")).n5DefaultCodec
  ),
  "n5_block": /* @__PURE__ */ lazy(async () =>
    (await import("./array_to_bytes/n5.ts")).n5BlockCodec
  ),
  "n5_string": /* @__PURE__ */ lazy(async () =>
    (await import("./array_to_bytes/n5_string.ts")).n5StringCodec
  ),
};

/** Found with `numcodecs.` before the name, and without it where Zarr has no codec of that name. */
const numcodecs: CodecRegistry = {
  "vlen-utf8": vlenUtf8Codec,
  "vlen-bytes": vlenBytesCodec,
};

function lookUp(registry: CodecRegistry, name: string): CodecFactory | undefined {
  return Object.hasOwn(registry, name) ? registry[name] : undefined;
}

/** The factory for a codec. The caller's own come first, and also answer for Zarr v2's names. */
export function findCodec(name: string, own: CodecRegistry = {}): CodecFactory {
  const id = name.startsWith(NUMCODECS) ? name.slice(NUMCODECS.length) : name;
  const factory = lookUp(own, name) ?? lookUp(own, id) ?? lookUp(zarrCodecs, name) ??
    lookUp(bytesToBytesCodecs, name) ?? lookUp(numcodecs, id);
  if (factory) return factory;
  throw new UnsupportedError(
    id === "pickle"
      ? "loading a pickle runs Python code that the data chooses, so it is refused. " +
        "Save the array with vlen-utf8, json2 or msgpack2 instead"
      : `it is not built in. To add it, pass it in the "codecs" option`,
  );
}
