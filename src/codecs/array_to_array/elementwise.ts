import type { DataType } from "../../format/data_type.ts";
import { parseFill } from "../../format/fill_value.ts";
import type { JsonValue } from "../../format/json_value.ts";
import { chunkOf, contiguousBytes, widthOf } from "../chunk.ts";
import type { ArrayToArrayCodec, ChunkSpec } from "../codec.ts";
import { type Real, realType } from "../number_type.ts";

type Mapper = (bytes: Uint8Array) => Uint8Array;

/** A number that a configuration spells as it would a fill value, or `undefined` if it is none. */
export function realFromJson(dataType: DataType, json: JsonValue): Real | undefined {
  const element = parseFill(dataType, json, 3);
  return element instanceof Uint8Array ? realType(dataType).read(element)[0] : undefined;
}

/** A codec that converts each element on its own. */
export function elementwiseCodec(
  spec: ChunkSpec,
  encodedSpec: ChunkSpec,
  { encode, decode }: { encode: Mapper; decode: Mapper },
): ArrayToArrayCodec {
  const [width, encodedWidth] = [widthOf(spec.dataType), widthOf(encodedSpec.dataType)];
  return {
    kind: "array-to-array",
    encodedSpec,
    decode: (chunk) => chunkOf(decode(contiguousBytes(chunk, encodedWidth)), spec.shape),
    encode: (chunk) => chunkOf(encode(contiguousBytes(chunk, width)), spec.shape),
  };
}
