import { type Endian, hasByteOrder, mixesByteOrders, withoutByteOrders } from "../byte_order.ts";
import { isNumericTypeName, itemSize, numericKind } from "../data_type.ts";
import type { DataType, StructField } from "../data_type.ts";
import { Field } from "../field.ts";
import { isJsonArray, type JsonValue } from "../json_value.ts";
import { MAX_ELEMENT_BYTES } from "../limits.ts";
import { structType } from "../struct_type.ts";
import { MAX_SCALE_FACTOR, parseTimeUnit } from "../time_unit.ts";

/** A NumPy type. It has no `endian` where none applies, or where its spelling gives none. */
export interface Dtype {
  readonly dataType: DataType;
  readonly endian: Endian | undefined;
}

const NUMBERS: Readonly<Record<string, string>> = { i: "int", u: "uint", f: "float", c: "complex" };
const STRINGS = { S: "null_terminated_bytes", U: "fixed_length_utf32", V: "raw" } as const;

function readTypeCode(code: string, field: Field): DataType | undefined {
  if (isNumericTypeName(code)) return { name: code };
  if (code === "b1" || code === "?") return { name: "bool" };
  if (/^O[48]?$/.test(code)) return { name: "object" };
  const time = /^(M8|m8|datetime64|timedelta64)(?:\[(\d*)(\D+)\])?$/.exec(code);
  if (time) {
    const unit = parseTimeUnit(time[3] ?? "generic");
    const scaleFactor = Number(time[2] || 1);
    if (!unit || scaleFactor < 1 || scaleFactor > MAX_SCALE_FACTOR) {
      return field.invalid("a time with one of NumPy's units");
    }
    const name = /^[Md]/.test(code) ? "numpy.datetime64" : "numpy.timedelta64";
    return { name, unit, scaleFactor };
  }
  const [, letter, digits] = /^([iufcSUV])(\d+)$/.exec(code) ?? [];
  if (letter === "S" || letter === "U" || letter === "V") {
    const lengthBytes = Number(digits) * (letter === "U" ? 4 : 1);
    if (lengthBytes < 1 || lengthBytes > MAX_ELEMENT_BYTES) {
      field.invalid(`a type of 1 to ${MAX_ELEMENT_BYTES} bytes`);
    }
    return { name: STRINGS[letter], lengthBytes };
  }
  const name = `${NUMBERS[letter]}${Number(digits) * 8}`;
  return isNumericTypeName(name) ? { name } : undefined;
}

function readStructField(field: Field, index: number): StructField {
  const parts = field.items();
  if (parts.length !== 2 && parts.length !== 3) {
    field.invalid("[name, type] or [name, type, shape]");
  }
  const [label, type, extent] = parts;
  // NumPy allows a title before the name, and numbers the fields that have no name.
  const name = (isJsonArray(label.value) ? label.items(2)[1] : label).string() || `f${index}`;
  const { dataType, endian } = readOrderedDtype(type);
  const shape = typeof extent?.value === "number" ? [extent.integer(0)] : extent?.shape() ?? [];
  return { name, dataType, ...shape.length > 0 && { shape }, ...endian && { endian } };
}

function readStruct(field: Field): Dtype {
  const fields = field.items().map(readStructField);
  const dataType = structType(fields, field);
  const orders = new Set(fields.flatMap(({ endian }) => endian ?? []));
  if (orders.size > 1 || fields.some((member) => mixesByteOrders(member.dataType))) {
    return { dataType, endian: "little" };
  }
  return { dataType: withoutByteOrders(dataType), endian: [...orders][0] };
}

function readDtype(field: Field): Dtype {
  if (isJsonArray(field.value)) return readStruct(field);
  const text = field.string();
  const dataType = readTypeCode(text.replace(/^[<>|=]/, ""), field) ??
    { name: "unknown", definition: text };
  // TensorStore writes bfloat16 by name, and always little-endian.
  const endian = text[0] === ">"
    ? "big"
    : text[0] === "<" || text === "bfloat16"
    ? "little"
    : undefined;
  return { dataType, endian: hasByteOrder(dataType) ? endian : undefined };
}

/** Reads the type of stored elements, which is ambiguous without its byte order. */
export function readOrderedDtype(field: Field): Dtype {
  const dtype = readDtype(field);
  if (dtype.endian || !hasByteOrder(dtype.dataType)) return dtype;
  return field.invalid('a type that starts with its byte order, "<" or ">"');
}

/** Reads a NumPy type as a filter's configuration may spell it: `"<f4"`, `"f4"` or `"float32"`. */
export function parseDtype(json: JsonValue | undefined, key: string): Dtype {
  return readDtype(new Field(json, key, "dtype"));
}

export function dtypeToJson(dataType: DataType, endian: Endian = "little"): JsonValue {
  if (dataType.name === "unknown") return dataType.definition;
  if ("fields" in dataType) {
    return dataType.fields.map(({ name, dataType, shape, endian: own }) => [
      name,
      dtypeToJson(dataType, own ?? endian),
      ...shape ? [shape] : [],
    ]);
  }
  const order = !hasByteOrder(dataType) ? "|" : endian === "big" ? ">" : "<";
  if (dataType.name === "bfloat16") return endian === "big" ? ">bfloat16" : "bfloat16";
  if ("unit" in dataType) {
    const { name, unit, scaleFactor } = dataType;
    const step = unit === "generic" ? "" : `[${scaleFactor === 1 ? "" : scaleFactor}${unit}]`;
    return `${order}${name === "numpy.datetime64" ? "M" : "m"}8${step}`;
  }
  const size = itemSize(dataType);
  if (size === undefined) return "|O";
  if (dataType.name === "fixed_length_utf32") return `${order}U${size / 4}`;
  return `${order}${numericKind(dataType) ?? (dataType.name === "raw" ? "V" : "S")}${size}`;
}
