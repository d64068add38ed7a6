import type { DecodeBounds } from "../codec.ts";
import { type Decoder, decodeWith } from "./workspace.ts";

export const decodeSnappy: Decoder = ({ kernels }, source, target, capacity) =>
  kernels.snappyDecode(source.byteOffset, source.length, target, capacity);

/** Decodes Snappy's raw format, which has no frames. */
export function unsnappy(encoded: Uint8Array, bounds: DecodeBounds): Uint8Array {
  return decodeWith(decodeSnappy, encoded, bounds);
}
