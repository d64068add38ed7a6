import { bytesToBytesCodecs } from "../../codecs/bytes_to_bytes/registry.ts";
import { unsnappy } from "../../codecs/bytes_to_bytes/snappy.ts";
import type { BytesToBytesCodec, CodecContext, DecodeBounds } from "../../codecs/codec.ts";
import { UnsupportedError } from "../../errors.ts";

const PLAIN_BYTES: CodecContext = {
  input: "bytes",
  spec: { shape: [], dataType: { name: "uint8" }, fill: new Uint8Array(1) },
};

/** Undoes a compression, named as Parquet names it, with the decoders that chunks use. */
export async function decompress(
  compression: string,
  bytes: Uint8Array,
  bounds: DecodeBounds,
): Promise<Uint8Array> {
  if (compression === "UNCOMPRESSED") return bytes;
  if (compression === "SNAPPY") return unsnappy(bytes, bounds);
  if (compression !== "GZIP" && compression !== "ZSTD") {
    throw new UnsupportedError(`the compression ${compression} is not ZSTD, GZIP or SNAPPY`);
  }
  const codec = await bytesToBytesCodecs[compression.toLowerCase()]({ level: 1 }, PLAIN_BYTES);
  return await (codec as BytesToBytesCodec).decode(bytes, bounds);
}
