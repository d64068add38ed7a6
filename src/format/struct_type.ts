import { type DataType, itemSize, type StructField } from "./data_type.ts";
import type { Field } from "./field.ts";
import { MAX_ELEMENT_BYTES } from "./limits.ts";

/** Checks the fields that `definition` gave. One unknown field makes the whole type unknown. */
export function structType(fields: readonly StructField[], definition: Field): DataType {
  if (fields.some((field) => field.dataType.name === "unknown")) {
    return { name: "unknown", definition: definition.value ?? null };
  }
  if (fields.some((field) => itemSize(field.dataType) === undefined)) {
    definition.invalid("a struct whose fields have a fixed size");
  }
  const names = new Set(fields.map((field) => field.name));
  if (names.size < fields.length || names.has("")) {
    definition.invalid("a struct whose fields each have a name of their own");
  }
  const dataType: DataType = { name: "struct", fields };
  const size = itemSize(dataType) ?? 0;
  if (size >= 1 && size <= MAX_ELEMENT_BYTES) return dataType;
  return definition.invalid(`a struct of 1 to ${MAX_ELEMENT_BYTES} bytes`);
}
