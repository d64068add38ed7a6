import { CorruptDataError } from "../../errors.ts";
import { describeJson } from "../../format/json_value.ts";
import { chunkOf, contiguous } from "../chunk.ts";
import type { ArrayToBytesCodec, ChunkSpec } from "../codec.ts";
import { checkElementCount, requireListType } from "./list_elements.ts";

function flatten(document: unknown): unknown[] {
  const shape: unknown = Array.isArray(document) && document.length >= 2 && document.at(-1);
  if (!Array.isArray(document) || !Array.isArray(shape)) {
    throw new CorruptDataError(
      `the chunk must be a list that ends with a type and a shape, received ${
        describeJson(document)
      }`,
    );
  }
  const rows = document.slice(0, -2);
  // An element may be a list itself, so the shape decides how deep to go.
  return shape.length === 0
    ? rows
    : shape.reduce((lists: unknown[], length) =>
      lists.flatMap((list) => {
        if (Array.isArray(list) && list.length === length) return list;
        throw new CorruptDataError(
          `the chunk's lists do not have its shape, ${describeJson(shape)}`,
        );
      }), [rows]);
}

function nest(elements: unknown[], shape: readonly number[]): unknown[] {
  return shape.slice(1).reduceRight(
    (items, length) =>
      Array.from(
        { length: items.length / length },
        (_, i) => items.slice(i * length, (i + 1) * length),
      ),
    elements,
  );
}

/** numcodecs' layout for objects: the chunk as nested lists, then its NumPy type and its shape. */
export function nestedListsCodec(
  spec: ChunkSpec,
  parse: (encoded: Uint8Array) => unknown,
  serialize: (document: unknown[]) => Uint8Array,
): ArrayToBytesCodec {
  requireListType(spec, "object", "string");
  return {
    kind: "array-to-bytes",
    decode(encoded) {
      const elements = flatten(parse(encoded));
      checkElementCount(elements.length, spec);
      const stray = spec.dataType.name === "string"
        ? elements.findIndex((e) => typeof e !== "string")
        : -1;
      if (stray < 0) return chunkOf(elements, spec.shape);
      throw new CorruptDataError(
        `the chunk takes strings, received ${describeJson(elements[stray])}`,
      );
    },
    encode: (chunk) =>
      serialize([...nest([...contiguous(chunk, 1)], spec.shape), "|O", spec.shape]),
  };
}
