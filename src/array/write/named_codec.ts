import { codecId, nameOfCodecId } from "../../format/codec_specs.ts";
import { asCoreCodec } from "../../format/compressor_names.ts";
import { describeJson, equalJson, isJsonObject, type JsonObject } from "../../format/json_value.ts";
import { mergeJson } from "../../format/merge_json.ts";
import type { CodecSpec, Format } from "../../format/metadata.ts";
import { describeValue } from "../../support/describe_value.ts";
import { refuseWrite } from "./to_elements.ts";

/** zarr-python's settings, where the caller gives none. Blosc's -1 shuffles by the element's size. */
const DEFAULTS: ReadonlyMap<string, JsonObject> = new Map<string, JsonObject>([
  ["zstd", { level: 0, checksum: false }],
  ["gzip", { level: 5 }],
  ["blosc", { cname: "zstd", clevel: 5, shuffle: -1, blocksize: 0 }],
  ["zlib", { level: 1 }],
  ["lz4", { acceleration: 1 }],
]);

/** Zarr v3 has these under numcodecs' prefix alone. */
const NUMCODECS_ONLY =
  /^(zlib|lz4|bz2|lzma|shuffle|crc32|adler32|fletcher32|delta|fixedscaleoffset|quantize|astype|packbits|categorize)$/;

/** Zarr v2 has nothing of these names, and must not be given a look-alike. */
const NOT_NUMCODECS = /^(transpose|scale_offset|cast_value)$/;

export interface CodecPlace {
  readonly path: string;
  readonly format: Format;
  /** The size of the elements that reach the codec. */
  readonly elementSize: number;
}

function specOf(choice: unknown, { path }: CodecPlace): CodecSpec {
  if (typeof choice === "string") {
    const cname = /^blosc-(.+)$/.exec(choice)?.[1];
    return cname ? { name: "blosc", configuration: { cname } } : { name: choice };
  }
  if (isJsonObject(choice)) {
    const { name, configuration = {}, ...rest } = choice;
    if (typeof name === "string" && isJsonObject(configuration) && Object.keys(rest).length === 0) {
      return { name, configuration };
    }
  }
  const received = isJsonObject(choice) ? describeJson(choice) : describeValue(choice);
  return refuseWrite(
    { path },
    `a codec is a name or { name, configuration }, received ${received}`,
  );
}

/** gzip, zstd and blosc in their Zarr v3 spelling, from which each format's own is made. */
function coreCompressor(id: string, given: JsonObject, place: CodecPlace): CodecSpec {
  const { typesize = place.elementSize, shuffle } = given;
  const configuration = mergeJson(DEFAULTS.get(id) ?? {}, given);
  const size = Number.isSafeInteger(typesize) && Number(typesize) > 0 ? Number(typesize) : 1;
  const codec = asCoreCodec({ name: nameOfCodecId(id), configuration }, size);
  // That replaces what it does not understand, as befits stored metadata but not a request.
  for (const [name, value] of Object.entries(given)) {
    const isShuffleNumber = name === "shuffle" && [-1, 0, 1, 2].includes(shuffle as number);
    if (value === undefined || isShuffleNumber || equalJson(value, codec.configuration?.[name])) {
      continue;
    }
    refuseWrite(place, `the codec "${id}" cannot take ${describeJson(value)} as "${name}"`);
  }
  return codec;
}

/** A codec as a caller names it, with its defaults and under the name that other libraries know. */
export function namedCodec(choice: unknown, place: CodecPlace): CodecSpec {
  const spec = specOf(choice, place);
  const { name, configuration: given = {} } = spec;
  const id = codecId(spec);
  if (id === "zstd" || id === "gzip" || id === "blosc") return coreCompressor(id, given, place);
  if (id === "lz4" && place.format === "n5") {
    return { name: "n5_lz4", configuration: mergeJson({ blockSize: 65536 }, given) };
  }
  const isPrefixed = NUMCODECS_ONLY.test(name) || (place.format === 2 && !NOT_NUMCODECS.test(name));
  const configuration = mergeJson(DEFAULTS.get(id) ?? {}, given);
  return { name: isPrefixed ? nameOfCodecId(id) : name, configuration };
}
