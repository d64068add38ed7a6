import { type DataType, fieldSize, itemSize, numericKind } from "./data_type.ts";

export type Endian = "little" | "big";

/** The size of the words that byte order applies to: 1 where it does not apply, and for a struct. */
export function wordSize(dataType: DataType): number {
  if (dataType.name === "fixed_length_utf32") return 4;
  const kind = numericKind(dataType);
  if (!kind && !("unit" in dataType)) return 1;
  return (itemSize(dataType) ?? 1) / (kind === "c" ? 2 : 1);
}

export function hasByteOrder(dataType: DataType): boolean {
  if ("fields" in dataType) return dataType.fields.some((field) => hasByteOrder(field.dataType));
  return wordSize(dataType) > 1;
}

/** Whether this is a Zarr v2 struct with fields of both byte orders. */
export function mixesByteOrders(dataType: DataType): boolean {
  return "fields" in dataType &&
    dataType.fields.some((field) => field.endian || mixesByteOrders(field.dataType));
}

/** The same type with no byte order of its own, so that the codecs decide it. */
export function withoutByteOrders(dataType: DataType): DataType {
  if (!("fields" in dataType)) return dataType;
  const fields = dataType.fields.map(({ endian: _endian, ...field }) => ({
    ...field,
    dataType: withoutByteOrders(field.dataType),
  }));
  return { name: "struct", fields };
}

function swapInPlace(dataType: DataType, bytes: Uint8Array, endian: Endian): void {
  if ("fields" in dataType) {
    for (let at = 0; at < bytes.length;) {
      for (const field of dataType.fields) {
        const part = bytes.subarray(at, at += fieldSize(field));
        swapInPlace(field.dataType, part, field.endian ?? endian);
      }
    }
    return;
  }
  const size = wordSize(dataType);
  if (endian === "little" || size === 1) return;
  for (let at = 0; at < bytes.length; at += size) bytes.subarray(at, at + size).reverse();
}

/** Turns one element from its stored byte order to little-endian, or back. */
export function swapElement(dataType: DataType, element: Uint8Array, endian: Endian): Uint8Array {
  const swapped = element.slice();
  swapInPlace(dataType, swapped, endian);
  return swapped;
}
