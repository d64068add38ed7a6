import { UnsupportedError } from "../../errors.ts";
import { codecId } from "../codec_specs.ts";
import { fillToJson } from "../fill_value.ts";
import { regularChunkShape } from "../grid.ts";
import type { JsonObject } from "../json_value.ts";
import { mergeJson } from "../merge_json.ts";
import type { ArrayMetadata, CodecSpec, Documents, NodeMetadata } from "../metadata.ts";
import { isArrayFilter } from "../numcodecs_filters.ts";
import { dtypeToJson } from "./dtype.ts";
import { DIMENSIONS_ATTRIBUTE, needsObjectCodec } from "./parse_v2.ts";
import { v2Codecs } from "./v2_codecs.ts";

function codecToJson(codec: CodecSpec): JsonObject {
  return mergeJson({ id: codecId(codec) }, codec.configuration ?? {});
}

function zarray(array: ArrayMetadata): JsonObject {
  const { dataType, keyEncoding } = array;
  const chunks = regularChunkShape(array.grid);
  if (!chunks) throw new UnsupportedError("Zarr v2 has no rectilinear chunk grids");
  if (keyEncoding.name !== "v2") {
    throw new UnsupportedError(`Zarr v2 has no "${keyEncoding.name}" chunk keys`);
  }
  const codecs = v2Codecs(array);
  if (!codecs) {
    const names = array.codecs.map((codec) => codec.name).join(", ");
    throw new UnsupportedError(`Zarr v2 cannot describe the codecs ${names}`);
  }
  const filters = [...codecs.numcodecs];
  const last = filters.length > (needsObjectCodec(dataType) ? 1 : 0) ? filters.at(-1) : undefined;
  const compressor = last && !isArrayFilter(last) ? filters.pop() : undefined;
  return {
    zarr_format: 2,
    shape: array.shape,
    chunks,
    dtype: dtypeToJson(dataType, codecs.endian),
    fill_value: array.fillIsNull ? null : fillToJson(dataType, array.fill, 2, codecs.endian),
    order: codecs.order,
    filters: filters.length > 0 ? filters.map(codecToJson) : null,
    compressor: compressor ? codecToJson(compressor) : null,
    dimension_separator: keyEncoding.separator,
  };
}

export function v2Documents(node: NodeMetadata): Documents {
  if (node.kind === "group") return { ".zattrs": node.attributes, ".zgroup": { zarr_format: 2 } };
  const names = node.dimensionNames;
  const isNamed = names && (names.length === 0 || names.some((name) => name !== null));
  return {
    ".zattrs": mergeJson(node.attributes, isNamed ? { [DIMENSIONS_ATTRIBUTE]: names } : {}),
    ".zarray": zarray(node),
  };
}
