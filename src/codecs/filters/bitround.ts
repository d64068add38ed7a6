import type { NumericTypeName } from "../../format/data_type.ts";
import type { JsonObject } from "../../format/json_value.ts";
import type { Codec, CodecContext } from "../codec.ts";
import { integerSetting } from "../configuration.ts";
import { numberMapper, type NumberType, numberType, type Real } from "../number_type.ts";
import { filterCodec, inputTypeOf } from "./filter.ts";

/** Rounds away the low bits of a word, ties to even. The result may carry out of the word. */
function dropBits(word: Real, dropped: number): Real {
  if (dropped <= 0) return word;
  if (typeof word === "number") {
    const sum = word + ((word >>> dropped) & 1) + 2 ** (dropped - 1) - 1;
    return sum - sum % 2 ** dropped;
  }
  const shift = BigInt(dropped);
  return (word + ((word >> shift) & 1n) + (1n << (shift - 1n)) - 1n) >> shift << shift;
}

/** An integer keeps bits from its highest one that is set, and rounds down rather than overflow. */
function integerRounder({ size }: NumberType, keep: number): (word: Real) => Real {
  return (word) => {
    const dropped = word.toString(2).length - keep;
    const rounded = dropBits(word, dropped);
    if (rounded < 2 ** (size * 8)) return rounded;
    const below = BigInt(word) >> BigInt(dropped) << BigInt(dropped);
    return typeof word === "bigint" ? below : Number(below);
  };
}

export function bitroundCodec(configuration: JsonObject, context: CodecContext): Codec {
  const keep = integerSetting(configuration, "keepbits", [0, 64]);
  // Decoding changes nothing, but only bytes that are known to be numbers can be rounded.
  if (context.input === "bytes" && !context.inputType) {
    return { kind: "bytes-to-bytes", decode: (bytes) => bytes, encodedSize: (size) => size };
  }
  const packed = inputTypeOf(context);
  const type = numberType(packed.dataType);
  const words = numberType({ name: `uint${type.size * 8}` as NumericTypeName });
  const round = type.kind === "f"
    ? (word: Real): Real => dropBits(word, type.fractionBits - keep)
    : integerRounder(type, keep);
  return filterCodec({
    decodedType: packed,
    encodedType: packed,
    decode: (bytes) => bytes,
    encode: numberMapper(words, words, round),
  }, context);
}
