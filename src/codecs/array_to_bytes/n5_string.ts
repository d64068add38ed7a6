import { CorruptDataError, InvalidArgumentError } from "../../errors.ts";
import { elementCount } from "../../format/data_type.ts";
import type { JsonObject } from "../../format/json_value.ts";
import { concat } from "../../support/bytes.ts";
import { describeValue } from "../../support/describe_value.ts";
import { chunkOf, contiguous } from "../chunk.ts";
import type { ArrayToBytesCodec, CodecContext } from "../codec.ts";
import { checkElementCount, requireListType, textFromBytes, textToBytes } from "./list_elements.ts";

/** N5's strings: UTF-8, each one followed by a NUL. */
export function n5StringCodec(_: JsonObject, { spec }: CodecContext): ArrayToBytesCodec {
  requireListType(spec, "string");
  const terminator = new Uint8Array(1);
  return {
    kind: "array-to-bytes",
    decode(encoded) {
      const strings = textFromBytes(encoded).split("\0", elementCount(spec.shape) + 2);
      if (strings.pop() !== "") throw new CorruptDataError("the last string does not end in a NUL");
      checkElementCount(strings.length, spec);
      return chunkOf(strings, spec.shape);
    },
    encode: (chunk) =>
      concat(
        Array.from(contiguous(chunk, 1)).flatMap((element) => {
          const bytes = textToBytes(element);
          if (!bytes.includes(0)) return [bytes, terminator];
          throw new InvalidArgumentError(
            `an N5 string has no NUL, received ${describeValue(element)}`,
          );
        }),
      ),
  };
}
