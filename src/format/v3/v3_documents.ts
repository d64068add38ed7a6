import { fillToJson } from "../fill_value.ts";
import type { Documents, NodeMetadata } from "../metadata.ts";
import { chunkGridToJson } from "./chunk_grid.ts";
import { codecSpecsToJson } from "./codecs.ts";
import { dataTypeToJson } from "./data_type.ts";
import { keyEncodingToJson } from "./key_encoding.ts";

export function v3Documents(node: NodeMetadata): Documents {
  const { attributes } = node;
  const head = { zarr_format: 3, node_type: node.kind };
  if (node.kind === "group") return { "zarr.json": { ...head, attributes } };
  return {
    "zarr.json": {
      ...head,
      shape: node.shape,
      data_type: dataTypeToJson(node.dataType),
      chunk_grid: chunkGridToJson(node.grid),
      chunk_key_encoding: keyEncodingToJson(node.keyEncoding),
      fill_value: fillToJson(node.dataType, node.fill, 3),
      codecs: codecSpecsToJson(node.codecs),
      ...node.dimensionNames && { dimension_names: node.dimensionNames },
      attributes,
    },
  };
}
