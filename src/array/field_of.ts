import { InvalidArgumentError } from "../errors.ts";
import { dataTypeLabel, type Elements, fieldSize, itemSize } from "../format/data_type.ts";
import { cStrides } from "../support/c_strides.ts";
import { describeValue } from "../support/describe_value.ts";
import { type ArrayHandle, dataTypeOf } from "./handle.ts";

/** The array of one field of a struct. The struct may itself be a field. */
export function fieldOf(handle: ArrayHandle, name: string): ArrayHandle {
  const struct = dataTypeOf(handle);
  const { offset: start = 0, shape = [], strides = [] } = handle.field ?? {};
  let offset = start;
  for (const field of "fields" in struct ? struct.fields : []) {
    if (field.name === name) {
      const { dataType, shape: subShape = [] } = field;
      const subStrides = cStrides(subShape).map((stride) => stride * (itemSize(dataType) ?? 0));
      return {
        ...handle,
        field: {
          dataType,
          offset,
          shape: [...shape, ...subShape],
          strides: [...strides, ...subStrides],
        },
      };
    }
    offset += fieldSize(field);
  }
  const reason = "fields" in struct
    ? `its fields are ${JSON.stringify(struct.fields.map((field) => field.name))}`
    : `it holds ${dataTypeLabel(struct)}, which is not a struct`;
  throw new InvalidArgumentError(
    `Cannot take the field ${describeValue(name)} of "${handle.path}": ${reason}`,
    { key: handle.path },
  );
}

/** The handle's share of the fill value: of a sub-array field, its first element. */
export function fieldFill({ metadata: { fill }, field }: ArrayHandle): Elements {
  return field ? fill.slice(field.offset, field.offset + (itemSize(field.dataType) ?? 0)) : fill;
}
