import { joinKey } from "../../support/keys.ts";
import { Field } from "../field.ts";
import { readFill } from "../fill_value.ts";
import type { Documents, NodeMetadata } from "../metadata.ts";
import { readChunkGrid } from "./chunk_grid.ts";
import { readCodecSpecs } from "./codecs.ts";
import { readDataType } from "./data_type.ts";
import { isOptional, readExtension } from "./extension.ts";
import { readKeyEncoding } from "./key_encoding.ts";

const GROUP_FIELDS = ["zarr_format", "node_type", "attributes", "consolidated_metadata"];
const ARRAY_FIELDS = [
  "zarr_format",
  "node_type",
  "attributes",
  "shape",
  "data_type",
  "chunk_grid",
  "chunk_key_encoding",
  "fill_value",
  "codecs",
  "dimension_names",
  "storage_transformers",
];

export function isExtensionField(name: string): boolean {
  return !ARRAY_FIELDS.includes(name) && !GROUP_FIELDS.includes(name);
}

/** The draft marked its root `zarr.json` with a URL where the version now is. */
export function refuseDraftLayout(root: Field): void {
  const version = root.member("zarr_format").value;
  if (typeof version !== "string" || !version.includes("/zarr/spec/protocol/core/")) return;
  root.unsupported("the abandoned draft layout of Zarr v3 (meta/root/…)");
}

function refuseRequiredExtensions(root: Field, known: readonly string[]): void {
  for (const [name, value] of Object.entries(root.object())) {
    if (known.includes(name) || isOptional(value)) continue;
    root.unsupported(`the field "${name}", which lacks "must_understand": false,`);
  }
  const transformers = root.member("storage_transformers");
  for (const transformer of transformers.isEmpty ? [] : transformers.items()) {
    if (isOptional(transformer.value)) continue;
    root.unsupported(`the storage transformer "${readExtension(transformer).name}"`);
  }
}

export function parseV3(documents: Documents, path: string): NodeMetadata {
  const root = new Field(documents["zarr.json"], joinKey(path, "zarr.json"));
  refuseDraftLayout(root);
  const format = root.member("zarr_format").oneOf(3);
  const kind = root.member("node_type").oneOf("array", "group");
  refuseRequiredExtensions(root, kind === "array" ? ARRAY_FIELDS : GROUP_FIELDS);
  const stored = root.member("attributes");
  const attributes = stored.isEmpty ? {} : stored.object();
  if (kind === "group") return { kind, format, attributes, documents };

  const shape = root.member("shape").shape();
  const dataType = readDataType(root.member("data_type"));
  const names = root.member("dimension_names");
  return {
    kind,
    format,
    shape,
    dataType,
    ...readFill(root.member("fill_value"), dataType, format),
    grid: readChunkGrid(root.member("chunk_grid"), shape),
    keyEncoding: readKeyEncoding(root.member("chunk_key_encoding")),
    codecs: readCodecSpecs(root.member("codecs")),
    dimensionNames: names.isEmpty
      ? undefined
      : names.items(shape.length).map((name) => name.isEmpty ? null : name.string()),
    attributes,
    documents,
  };
}
