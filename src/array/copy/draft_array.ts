// The steps from a source array's metadata to its copy's.
import { zeroElement } from "../../format/fill_value.ts";
import type { ArrayMetadata, Format } from "../../format/metadata.ts";
import { translateArray, type Translation } from "../../format/translate.ts";
import { attributesFor, withMaskAsFill } from "../../format/xarray_fill.ts";
import { chooseCodecs, shardingCodec } from "../write/choose_codecs.ts";
import { prepareNode } from "../write/prepare_node.ts";
import type { Shapes } from "./choose_shapes.ts";
import type { CopyOptions } from "./copy_options.ts";

/** An unsharded draft in `format`, with the fill value that the format and xarray need. */
export function translated(
  draft: ArrayMetadata,
  format: Format,
  recode = false,
): Translation {
  const fill = format === "n5" ? zeroElement(draft.dataType) : draft.fill;
  const { metadata, chunks } = translateArray(
    fill === draft.fill
      ? draft
      : { ...draft, fill, fillIsNull: true, attributes: attributesFor(draft, format) },
    format,
    recode,
  );
  const { keyEncoding } = format === draft.format ? draft : metadata;
  return { metadata: { ...withMaskAsFill(draft, metadata) ?? metadata, keyEncoding }, chunks };
}

export function compressed(
  draft: ArrayMetadata,
  format: Format,
  path: string,
  compressor: CopyOptions["compressor"],
): ArrayMetadata {
  const { metadata } = translated(draft, format, true);
  const { shape, dataType } = metadata;
  const codecs = chooseCodecs(path, format, dataType, { shape, dataType, compressor });
  return prepareNode({ ...metadata, codecs }, path).metadata;
}

export function sharded(array: ArrayMetadata, { chunks, shards }: Shapes): ArrayMetadata {
  if (!shards) return array;
  return { ...array, grid: shards, codecs: [shardingCodec(chunks as number[], array.codecs)] };
}
