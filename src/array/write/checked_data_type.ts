import { type DataType, isNumericTypeName, type StructField } from "../../format/data_type.ts";
import { describeJson, isJsonObject } from "../../format/json_value.ts";
import { parseDataType } from "../../format/v3/data_type.ts";
import { structType } from "../../format/struct_type.ts";
import { Field } from "../../format/field.ts";
import { checkedShape } from "./change_shape.ts";
import { refuseWrite } from "./to_elements.ts";

const SETTINGS: Readonly<Record<string, string>> = {
  "numpy.datetime64": "unit, scaleFactor",
  "numpy.timedelta64": "unit, scaleFactor",
  raw: "lengthBytes",
  fixed_length_utf32: "lengthBytes",
  null_terminated_bytes: "lengthBytes",
  struct: "fields",
};

function checkedField(path: string, field: unknown): StructField {
  if (!isJsonObject(field) || typeof field.name !== "string") {
    refuseWrite(
      { path },
      `a struct's field is { name, dataType }, received ${describeJson(field)}`,
    );
  }
  const { name, dataType, shape, endian } = field;
  return {
    name,
    dataType: checkedDataType(path, dataType),
    ...shape !== undefined && { shape: checkedShape(path, `${name}.shape`, shape, 0) },
    ...(endian === "big" || endian === "little") && { endian },
  };
}

/** The data type that a caller means by a name or an object. */
export function checkedDataType(path: string, value: unknown): DataType {
  const type = isJsonObject(value) ? value : { name: value as string };
  const { name, unit, scaleFactor = 1, lengthBytes, fields } = type;
  const refuse = (expected: string): never =>
    refuseWrite({ path }, `"dataType" must be ${expected}, received ${describeJson(value)}`);
  if (typeof name !== "string") return refuse('a name such as "float32", or { name, … }');
  if (isNumericTypeName(name) || name === "string" || name === "bytes" || name === "object") {
    return { name };
  }
  if (/^r\d+$/.test(name)) return refuse('{ name: "raw", lengthBytes } for raw bits');
  if (!Object.hasOwn(SETTINGS, name)) {
    return refuse('the name of a supported type, such as "float32"');
  }
  if (name === "struct" && Array.isArray(fields)) {
    return structType(
      fields.map((field) => checkedField(path, field)),
      new Field(fields, path, "dataType"),
    );
  }
  if (name === "struct" || (name.startsWith("numpy.") ? unit : lengthBytes) === undefined) {
    return refuse(`{ name, ${SETTINGS[name]} }`);
  }
  const configuration = { unit, scale_factor: scaleFactor, length_bytes: lengthBytes };
  return parseDataType({ name: name === "raw" ? "raw_bytes" : name, configuration }, path);
}
