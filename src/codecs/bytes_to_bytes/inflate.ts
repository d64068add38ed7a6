import type { DecodeBounds } from "../codec.ts";
import { type Decoder, decodeWith } from "./workspace.ts";

const decodeDeflate: Decoder = ({ kernels }, source, target, capacity) =>
  kernels.inflate(source.byteOffset, source.length, target, capacity);

/** Decodes a deflate stream that has no header and no checksum. */
export function inflateRaw(encoded: Uint8Array, bounds: DecodeBounds): Uint8Array {
  return decodeWith(decodeDeflate, encoded, bounds);
}
