// What the codecs for strings, byte strings and objects have in common.
import { CorruptDataError, InvalidArgumentError, MetadataError } from "../../errors.ts";
import { dataTypeLabel, elementCount } from "../../format/data_type.ts";
import { utf8 } from "../../support/bytes.ts";
import { describeValue } from "../../support/describe_value.ts";
import type { ChunkSpec } from "../codec.ts";

// A byte-order mark at the start of a string is part of it.
const decoder = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

export function requireListType({ dataType }: ChunkSpec, ...names: string[]): void {
  if (names.includes(dataType.name)) return;
  throw new MetadataError(`it takes ${names.join(" or ")}, received ${dataTypeLabel(dataType)}`);
}

export function checkElementCount(count: number, { shape }: ChunkSpec): void {
  if (count === elementCount(shape)) return;
  throw new CorruptDataError(`the chunk takes ${elementCount(shape)} elements, received ${count}`);
}

export function textFromBytes(bytes: Uint8Array): string {
  try {
    return decoder.decode(bytes);
  } catch {
    throw new CorruptDataError("a string is not valid UTF-8");
  }
}

export function textToBytes(element: unknown): Uint8Array {
  if (typeof element === "string" && element.isWellFormed()) return utf8(element);
  throw new InvalidArgumentError(
    `it takes well-formed strings, received ${describeValue(element)}`,
  );
}
