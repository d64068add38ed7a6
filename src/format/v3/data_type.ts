import { UnsupportedError } from "../../errors.ts";
import { type DataType, isNumericTypeName, type StructField } from "../data_type.ts";
import { Field } from "../field.ts";
import { isJsonArray, type JsonValue } from "../json_value.ts";
import { MAX_ELEMENT_BYTES } from "../limits.ts";
import { structType } from "../struct_type.ts";
import { MAX_SCALE_FACTOR, parseTimeUnit } from "../time_unit.ts";
import { readExtension } from "./extension.ts";

const ALIASES: ReadonlyMap<string, string> = new Map([
  ["complex_float32", "complex64"],
  ["complex_float64", "complex128"],
  ["variable_length_utf8", "string"],
  ["variable_length_bytes", "bytes"],
  ["structured", "struct"],
]);

function readStructField(field: Field): StructField {
  const [name, dataType] = isJsonArray(field.value)
    ? field.items(2)
    : [field.member("name"), field.member("data_type")];
  return { name: name.string(), dataType: readDataType(dataType) };
}

export function readDataType(field: Field): DataType {
  const { name: spelling, configuration } = readExtension(field);
  const name = ALIASES.get(spelling) ?? spelling;
  if (isNumericTypeName(name) || name === "string" || name === "bytes") return { name };
  switch (name) {
    case "numpy.datetime64":
    case "numpy.timedelta64": {
      const unit = configuration.member("unit");
      return {
        name,
        unit: parseTimeUnit(unit.string()) ?? unit.invalid("one of NumPy's units of time"),
        scaleFactor: configuration.member("scale_factor").integer(1, MAX_SCALE_FACTOR),
      };
    }
    case "fixed_length_utf32":
    case "null_terminated_bytes":
    case "raw_bytes": {
      const length = configuration.member("length_bytes");
      const lengthBytes = length.integer(1, MAX_ELEMENT_BYTES);
      if (name === "fixed_length_utf32" && lengthBytes % 4 !== 0) length.invalid("a multiple of 4");
      return { name: name === "raw_bytes" ? "raw" : name, lengthBytes };
    }
    case "struct":
      return structType(configuration.member("fields").items().map(readStructField), field);
  }
  if (!/^r\d+$/.test(name)) return { name: "unknown", definition: field.value ?? null };
  const lengthBytes = Number(name.slice(1)) / 8;
  if (!Number.isInteger(lengthBytes) || lengthBytes < 1 || lengthBytes > MAX_ELEMENT_BYTES) {
    field.invalid(`a multiple of 8 bits, up to ${MAX_ELEMENT_BYTES} bytes`);
  }
  return { name: "raw", lengthBytes };
}

/** Reads a Zarr v3 `data_type`. */
export function parseDataType(json: JsonValue | undefined, key: string): DataType {
  return readDataType(new Field(json, key, "data_type"));
}

function structFieldToJson({ name, dataType, shape }: StructField): JsonValue {
  if (!shape) return [name, dataTypeToJson(dataType)];
  throw new UnsupportedError(`Zarr v3 has no sub-array fields, and "${name}" is one`);
}

/** Where a type has two spellings, this is the one that zarr-python 3.1 reads. */
export function dataTypeToJson(dataType: DataType): JsonValue {
  const { name } = dataType;
  switch (name) {
    case "numpy.datetime64":
    case "numpy.timedelta64":
      return { name, configuration: { unit: dataType.unit, scale_factor: dataType.scaleFactor } };
    case "fixed_length_utf32":
    case "null_terminated_bytes":
      return { name, configuration: { length_bytes: dataType.lengthBytes } };
    case "raw":
      return { name: "raw_bytes", configuration: { length_bytes: dataType.lengthBytes } };
    case "struct":
      return {
        name: "structured",
        configuration: { fields: dataType.fields.map(structFieldToJson) },
      };
    case "object":
      throw new UnsupportedError("Zarr v3 has no data type for arbitrary objects");
    case "unknown":
      return dataType.definition;
    case "bytes":
      return "variable_length_bytes";
    default:
      return name;
  }
}
