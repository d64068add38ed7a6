import { MetadataError } from "../errors.ts";
import {
  complexPart,
  type DataType,
  dataTypeLabel,
  itemSize,
  numericKind,
} from "../format/data_type.ts";
import {
  bfloat16ToNumber,
  float16ToNumber,
  numberToBfloat16,
  numberToFloat16,
} from "../format/float16.ts";
import { bytesOf } from "../support/bytes.ts";

/** A `bigint` in a type of 64-bit integers, and a `number` in any other. */
export type Real = number | bigint;

/** A typed array of any kind. */
export interface Reals extends ArrayBufferView {
  readonly length: number;
  [index: number]: Real;
}

interface RealsConstructor {
  new (length: number): Reals;
  new (buffer: ArrayBuffer, offset: number, length: number): Reals;
}

/** How to compute with a data type's numbers. Those of a complex type are its parts. */
export interface NumberType {
  readonly kind: "b" | "i" | "u" | "f";
  readonly size: number;
  readonly isBigInt: boolean;
  /** The bits of a float's mantissa that are stored. */
  readonly fractionBits: number;
  /** The numbers in packed bytes, which are not copied if they are aligned. */
  read(bytes: Uint8Array): Reals;
  /** Packs `length` numbers, rounding floats and wrapping integers. */
  write(length: number, valueAt: (index: number) => Real): Uint8Array;
  /** A number as it would be read back. */
  fit(value: Real): Real;
}

const ARRAYS: Readonly<Record<string, RealsConstructor>> = {
  b1: Uint8Array,
  i1: Int8Array,
  i2: Int16Array,
  i4: Int32Array,
  i8: BigInt64Array,
  u1: Uint8Array,
  u2: Uint16Array,
  u4: Uint32Array,
  u8: BigUint64Array,
  f4: Float32Array,
  f8: Float64Array,
};

function nativeType(kind: NumberType["kind"], size: number): NumberType {
  const Numbers = ARRAYS[kind + size];
  const one = new Numbers(1);
  return {
    kind,
    size,
    isBigInt: size === 8 && kind !== "f",
    fractionBits: kind !== "f" ? 0 : size === 4 ? 23 : 52,
    read(bytes) {
      const aligned = bytes.byteOffset % size === 0 ? bytesOf(bytes) : new Uint8Array(bytes);
      return new Numbers(aligned.buffer, aligned.byteOffset, aligned.length / size);
    },
    write(length, valueAt) {
      const numbers = new Numbers(length);
      for (let i = 0; i < length; i++) numbers[i] = valueAt(i);
      return bytesOf(numbers);
    },
    fit(value) {
      one[0] = value;
      return one[0];
    },
  };
}

function halfType(
  fractionBits: number,
  toNumber: (bits: number) => number,
  toBits: (value: number) => number,
): NumberType {
  const words = nativeType("u", 2);
  return {
    kind: "f",
    size: 2,
    isBigInt: false,
    fractionBits,
    read: (bytes) => Float32Array.from(words.read(bytes), (bits) => toNumber(Number(bits))),
    write: (length, valueAt) => words.write(length, (i) => toBits(Number(valueAt(i)))),
    fit: (value) => toNumber(toBits(Number(value))),
  };
}

export function numberType(dataType: DataType): NumberType {
  if (dataType.name === "float16") return halfType(10, float16ToNumber, numberToFloat16);
  if (dataType.name === "bfloat16") return halfType(7, bfloat16ToNumber, numberToBfloat16);
  const kind = "unit" in dataType ? "i" : numericKind(dataType);
  if (kind === "c") return numberType(complexPart(dataType));
  if (kind) return nativeType(kind, itemSize(dataType) ?? 0);
  throw new MetadataError(`it takes numbers, received ${dataTypeLabel(dataType)}`);
}

/** The same, for codecs that are defined on integers and floats alone. */
export function realType(dataType: DataType): NumberType {
  const kind = numericKind(dataType);
  if (kind !== "c" && kind !== "b") return numberType(dataType);
  throw new MetadataError(`it takes integers or floats, received ${dataTypeLabel(dataType)}`);
}

/** A function from packed numbers of one type to as many of another. */
export function numberMapper(
  from: NumberType,
  to: NumberType,
  convert: (value: Real) => Real,
): (bytes: Uint8Array) => Uint8Array {
  return (bytes) => {
    const values = from.read(bytes);
    return to.write(values.length, (i) => convert(values[i]));
  };
}
