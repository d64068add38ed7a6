import { UnsupportedError } from "../../errors.ts";
import { dataTypeLabel } from "../data_type.ts";
import { zeroElement } from "../fill_value.ts";
import { regularChunkShape } from "../grid.ts";
import type { JsonObject } from "../json_value.ts";
import { mergeJson } from "../merge_json.ts";
import type { ArrayMetadata, Documents, NodeMetadata } from "../metadata.ts";
import { equalElement } from "../scalar.ts";
import { parseCodecSpecs } from "../v3/codecs.ts";
import { compressionToJson } from "./compression.ts";
import { DATASET_FIELDS, isDataset, isN5Type } from "./parse_n5.ts";

/** Readers refuse a later major version than their own, and nothing written here needs one. */
const VERSION = "2.5.1";

function lacks(what: string): never {
  throw new UnsupportedError(`N5 has no ${what}`);
}

function compression({ codecs }: ArrayMetadata): JsonObject {
  const isBlock = codecs.length === 1 && codecs[0].name === "n5_block";
  const inner = isBlock
    ? parseCodecSpecs(codecs[0].configuration?.codecs, "n5_block", "codecs")
    : [];
  const json = isBlock && inner.length <= 2 ? compressionToJson(inner[1]) : undefined;
  const names = (isBlock ? inner.slice(1) : codecs).map((codec) => codec.name);
  return json ?? lacks(`compression that stands for ${names.join(", ")}`);
}

function datasetFields(array: ArrayMetadata): JsonObject {
  const { dataType, dimensionNames } = array;
  const label = dataTypeLabel(dataType);
  if (dataType.name !== "unknown" && !isN5Type(label)) lacks(`data type ${label}`);
  if (!equalElement(array.fill, zeroElement(dataType))) lacks("fill value other than 0");
  if (array.shape.length === 0) lacks("arrays without dimensions");
  return {
    dimensions: array.shape.toReversed(),
    blockSize: regularChunkShape(array.grid)?.reverse() ?? lacks("rectilinear chunk grids"),
    dataType: label,
    compression: compression(array),
    ...dimensionNames && { axes: dimensionNames.map((name) => name ?? "").reverse() },
  };
}

export function n5Documents(node: NodeMetadata): Documents {
  const { attributes } = node;
  const reserved = node.kind === "array" || isDataset(attributes) ? DATASET_FIELDS : [];
  const clash = reserved.find((name) => Object.hasOwn(attributes, name));
  if (clash) lacks(`room for an attribute named "${clash}": it keeps that name for itself`);
  // Any group may be opened as a container, whose root must give a version.
  const fields = node.kind === "array" ? datasetFields(node) : { n5: VERSION };
  return { "attributes.json": mergeJson(attributes, fields) };
}
