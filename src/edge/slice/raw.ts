import { type EncodedSlice, unfit } from "./slice_format.ts";
import type { Sliced } from "./sliced.ts";

export function raw(sliced: Sliced): EncodedSlice {
  if (sliced.isGuess) {
    throw unfit(sliced, "raw", "its elements vary in size. Use json or csv");
  }
  return {
    contentType: "application/octet-stream",
    length: sliced.bytes,
    body: sliced.pieces() as AsyncIterable<Uint8Array>,
  };
}
