import type { Endian } from "./byte_order.ts";
import type { CodecSpec } from "./metadata.ts";

const NUMCODECS = "numcodecs.";

/** A codec's name without its `numcodecs.` prefix. */
export function codecId({ name }: CodecSpec): string {
  return name.startsWith(NUMCODECS) ? name.slice(NUMCODECS.length) : name;
}

export function isNumcodec({ name }: CodecSpec): boolean {
  return name.startsWith(NUMCODECS);
}

/** The name that the model gives to a Zarr v2 codec. */
export function nameOfCodecId(id: string): string {
  return id === "vlen-utf8" || id === "vlen-bytes" ? id : NUMCODECS + id;
}

export function bytesCodec(endian: Endian | undefined): CodecSpec {
  return endian ? { name: "bytes", configuration: { endian } } : { name: "bytes" };
}

export function isBytesCodec({ name }: CodecSpec): boolean {
  return name === "bytes" || name === "endian";
}

export function transposeCodec(order: readonly number[]): CodecSpec {
  return { name: "transpose", configuration: { order } };
}

/** The dimensions as C order has them. Reversed, they are F order. */
export function axesOf(rank: number): number[] {
  return Array.from({ length: rank }, (_, axis) => axis);
}
