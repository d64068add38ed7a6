import { type Endian, hasByteOrder } from "../byte_order.ts";
import { axesOf, isArrayCompressor, isBytesCodec, transposeOrder } from "../codec_specs.ts";
import { asNumcodec } from "../compressor_names.ts";
import { regularChunkShape } from "../grid.ts";
import type { ArrayMetadata, CodecSpec } from "../metadata.ts";
import { portableFilters } from "../numcodecs_filters.ts";
import { needsObjectCodec } from "./parse_v2.ts";

/** How Zarr v2 says what a chain of codecs does. */
export interface V2Codecs {
  readonly order: "C" | "F";
  readonly endian: Endian;
  /** The filters, then the compressor. */
  readonly numcodecs: readonly CodecSpec[];
}

function memoryOrder(
  transposes: readonly CodecSpec[],
  { grid }: ArrayMetadata,
): "C" | "F" | undefined {
  let axes = axesOf(grid.length);
  for (const transpose of transposes) {
    const order = transposeOrder(transpose, axes.length);
    if (!order) return undefined;
    axes = order.map((axis) => axes[axis]);
  }
  // Moving a dimension of length 1 moves no element, but the plain reading is tried first.
  const chunkShape = regularChunkShape(grid);
  for (const order of [axes, axes.filter((axis) => chunkShape?.[axis] !== 1)]) {
    if (order.every((axis, i) => i === 0 || axis > order[i - 1])) return "C";
    if (order.every((axis, i) => i === 0 || axis < order[i - 1])) return "F";
  }
}

function allAsNumcodecs(codecs: readonly CodecSpec[]): CodecSpec[] | undefined {
  const numcodecs = codecs.map(asNumcodec);
  return numcodecs.every((codec) => codec !== undefined) ? numcodecs : undefined;
}

/** Zarr v2's description of the same chunk bytes, if it has one. */
export function v2Codecs(array: ArrayMetadata): V2Codecs | undefined {
  const start = array.codecs.findIndex((codec) => codec.name !== "transpose");
  const order = start < 0 ? undefined : memoryOrder(array.codecs.slice(0, start), array);
  if (!order) return undefined;
  const codecs = array.codecs.slice(start);

  if (needsObjectCodec(array.dataType)) {
    const isVlen = codecs[0].name === "vlen-utf8" || codecs[0].name === "vlen-bytes";
    const rest = allAsNumcodecs(codecs.slice(isVlen ? 1 : 0));
    return rest && { order, endian: "little", numcodecs: isVlen ? [codecs[0], ...rest] : rest };
  }

  const at = codecs.findIndex((codec) => isBytesCodec(codec) || isArrayCompressor(codec));
  if (at < 0) return undefined;
  const isBytes = isBytesCodec(codecs[at]);
  const filtered = portableFilters(codecs.slice(0, at), array.dataType);
  const rest = allAsNumcodecs(codecs.slice(isBytes ? at + 1 : at));
  if (!filtered || !rest) return undefined;
  const stated = isBytes && hasByteOrder(filtered.output)
    ? codecs[at].configuration?.endian
    : "little";
  // The first writers of structs left the byte order out, and meant little-endian.
  const endian = stated ?? (array.dataType.name === "struct" ? "little" : undefined);
  if (endian !== "little" && (endian !== "big" || at > 0)) return undefined;
  return { order, endian, numcodecs: [...filtered.filters, ...rest] };
}
