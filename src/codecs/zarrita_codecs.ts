import { UnsupportedError } from "../errors.ts";
import { type DataType, isNumericTypeName } from "../format/data_type.ts";
import { zeroElement } from "../format/fill_value.ts";
import { isJsonObject } from "../format/json_value.ts";
import { bytesToBytesCodecs } from "./bytes_to_bytes/registry.ts";
import type { BytesToBytesCodec, CodecFactory } from "./codec.ts";
import { MAX_CHUNK_BYTES } from "./limits.ts";

/** A codec as zarrita runs it. */
export interface ZarritaCodec {
  /** The kind of codec, in zarrita's spelling. */
  readonly kind: "bytes_to_bytes";
  /** Compresses, or adds a checksum. */
  encode(decoded: Uint8Array): Promise<Uint8Array>;
  /** Undoes `encode`. */
  decode(encoded: Uint8Array): Promise<Uint8Array>;
  /** The encoded size, for a checksum. zarrita needs it for a shard's index. */
  computeEncodedSize?(size: number): number;
}

/** What zarrita's registry loads for a name. */
export interface ZarritaCodecEntry {
  /** Makes the codec for an array. */
  fromConfig(
    configuration: unknown,
    array: { readonly dataType: string; readonly shape: readonly number[] },
  ): ZarritaCodec;
}

function entryOf(name: string, factory: CodecFactory): ZarritaCodecEntry {
  return {
    fromConfig(configuration, { dataType: typeName, shape }) {
      const dataType: DataType = { name: isNumericTypeName(typeName) ? typeName : "uint8" };
      const spec = { shape, dataType, fill: zeroElement(dataType) };
      const settings = isJsonObject(configuration) ? configuration : {};
      const made = factory(settings, { spec, input: "bytes" }) as
        | BytesToBytesCodec
        | Promise<BytesToBytesCodec>;
      // A codec that loads on demand reports a bad setting when it is used.
      if (made instanceof Promise) made.catch(() => {});
      return {
        kind: "bytes_to_bytes",
        computeEncodedSize: made instanceof Promise ? undefined : made.encodedSize?.bind(made),
        async encode(decoded) {
          const codec = await made;
          if (codec.encode) return codec.encode(decoded);
          throw new UnsupportedError(`Cannot encode with the codec "${name}": it only decodes`);
        },
        async decode(encoded) {
          const bounds = { maxSize: MAX_CHUNK_BYTES, exact: false };
          const decoded = await (await made).decode(encoded, bounds);
          // zarrita views the result as a typed array, and swaps its bytes in place.
          const isOwn = decoded.buffer !== encoded.buffer && decoded.byteOffset % 8 === 0;
          return isOwn ? decoded : new Uint8Array(decoded);
        },
      };
    },
  };
}

/**
 * This package's compressors and checksums as entries for zarrita's registry. They run on
 * Cloudflare Workers, where zarrita's own blosc, zstd and lz4 cannot.
 *
 * @example
 * ```ts
 * import { zarritaCodecs } from "@zarr-edge/core/codecs";
 * import { registry } from "zarrita";
 *
 * for (const [name, load] of zarritaCodecs()) registry.set(name, load);
 * ```
 */
export function zarritaCodecs(): Map<string, () => Promise<ZarritaCodecEntry>> {
  return new Map(
    Object.entries(bytesToBytesCodecs)
      .map(([name, factory]) => [name, () => Promise.resolve(entryOf(name, factory))]),
  );
}
