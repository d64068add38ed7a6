// The one place that looks for a runtime's own compressors. Everything works without them.
import { bytesOf } from "../../support/bytes.ts";
import type { DecodeBounds } from "../codec.ts";
import { acceleration } from "../kernels/acceleration.ts";

type Method = (bytes: Uint8Array, options: object) => Uint8Array;

const DECODERS = { gzip: "gunzipSync", zlib: "inflateSync", zstd: "zstdDecompressSync" };
const ENCODERS = { gzip: "gzipSync", zlib: "deflateSync", zstd: "zstdCompressSync" };
const ZSTD_LEVEL_PARAMETER = 100;

export type NativeFormat = keyof typeof DECODERS;

/** For less output than this, a native call's set-up costs more than WebAssembly's whole run. */
const WORTHWHILE_SIZE = 32768;

let zlib: Readonly<Record<string, Method | undefined>> | undefined;

function methodFor(name: string, size: number): Method | undefined {
  if (!acceleration.native || size < WORTHWHILE_SIZE) return undefined;
  const host = globalThis as { process?: { getBuiltinModule?(id: string): typeof zlib } };
  zlib ??= host.process?.getBuiltinModule?.("node:zlib") ?? {};
  return zlib[name];
}

/** `undefined` if there is no such decoder or it fails: ours then decides, alike on every host. */
export function nativeDecode(
  format: NativeFormat,
  encoded: Uint8Array,
  { maxSize, exact }: DecodeBounds,
): Uint8Array | undefined {
  const likelySize = exact ? maxSize : Math.min(maxSize, 4 * encoded.length);
  const decode = methodFor(DECODERS[format], likelySize);
  try {
    // With a byte to spare, the output is one buffer and is never joined.
    return decode &&
      bytesOf(decode(encoded, { chunkSize: likelySize + 1, maxOutputLength: maxSize }));
  } catch {
    return undefined;
  }
}

export function nativeEncode(
  format: NativeFormat,
  decoded: Uint8Array,
  level: number,
): Uint8Array | undefined {
  const encode = methodFor(ENCODERS[format], decoded.length);
  const options = format === "zstd" ? { params: { [ZSTD_LEVEL_PARAMETER]: level } } : { level };
  return encode && bytesOf(encode(decoded, options));
}
