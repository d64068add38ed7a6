import { type DataType, fieldSize } from "../../format/data_type.ts";
import type { JsonValue } from "../../format/json_value.ts";
import type { Scalar } from "../../format/scalar.ts";
import { stringifyJson } from "../../format/stringify_json.ts";
import { dataTypeToJson } from "../../format/v3/data_type.ts";
import { encodeBase64, utf8 } from "../../support/bytes.ts";
import { type EncodedSlice, scalarsOf } from "./slice_format.ts";
import type { Sliced } from "./sliced.ts";

function numberText(value: number): string {
  if (!Number.isFinite(value)) return `"${value}"`;
  return Object.is(value, -0) ? "-0.0" : `${value}`;
}

function elementText(dataType: DataType, value: Scalar): string {
  if (typeof value === "number") return numberText(value);
  if (dataType.name.startsWith("complex")) return (value as number[]).map(numberText).join();
  if (!(value instanceof Uint8Array)) return stringifyJson(value as JsonValue);
  if (!("fields" in dataType)) return `"${encodeBase64(value)}"`;
  let offset = 0;
  const members = dataType.fields.map((field) => {
    const bytes = value.subarray(offset, offset += fieldSize(field));
    const text = listText(field.dataType, scalarsOf(field.dataType, bytes));
    const isList = field.shape || field.dataType.name.startsWith("complex");
    return `${JSON.stringify(field.name)}:${isList ? `[${text}]` : text}`;
  });
  return `{${members.join()}}`;
}

function listText(dataType: DataType, values: readonly Scalar[]): string {
  return values.map((value) => elementText(dataType, value)).join();
}

/** As Zarr v3 spells it, and by the same rules where Zarr v3 has no such type. */
function describe(dataType: DataType): JsonValue {
  if (dataType.name === "object") return dataType.name;
  if (!("fields" in dataType)) return dataTypeToJson(dataType);
  const fields = dataType.fields
    .map(({ name, dataType, shape }) => ({
      name,
      data_type: describe(dataType),
      ...shape && { shape },
    }));
  return { name: "struct", configuration: { fields } };
}

export function json(sliced: Sliced): EncodedSlice {
  const { shape, dataType, dimensionNames } = sliced;
  const head = stringifyJson({ shape, dataType: describe(dataType), dimensionNames });
  async function* body(): AsyncGenerator<Uint8Array> {
    yield utf8(`${head.slice(0, -1)},"data":[`);
    let start = "";
    for await (const piece of sliced.pieces()) {
      yield utf8(start + listText(dataType, scalarsOf(dataType, piece)));
      start = ",";
    }
    yield utf8("]}");
  }
  return { contentType: "application/json", body: body() };
}
