import { gridsOf } from "../../array/describe_array.ts";
import {
  elementCount,
  itemSize,
  numericKind,
  VARIABLE_ELEMENT_BYTES,
} from "../../format/data_type.ts";
import { firstChunkShape } from "../../format/grid.ts";
import type { ArrayMetadata } from "../../format/metadata.ts";
import type { Settings } from "../settings.ts";

const WINDOWS = { plane: [1024, 1024], line: [4096], table: [100, 12] };
// What one picture may cost, whatever the size of the array.
const MAX_CHUNKS = 32;
const MAX_DECODED_BYTES = 32 * 2 ** 20;
/** A dimension this short is likely to be channels, and makes a poor side for a picture. */
const CHANNELS = 4;

export interface ViewPlan {
  readonly kind: keyof typeof WINDOWS;
  readonly type: string;
  /** The dimensions that are drawn. Each of the others is shown at one position. */
  readonly drawn: readonly number[];
  readonly axes: readonly { name: string; length: number; window: number; start: number }[];
}

function drawnDimensions({ shape, dataType }: ArrayMetadata): number[] {
  const longerThan = (least: number): number[] => [...shape.keys()].filter((i) => shape[i] > least);
  const candidates = longerThan(CHANNELS).length >= 2 ? longerThan(CHANNELS) : longerThan(1);
  return candidates.slice(dataType.name === "struct" ? -1 : -2);
}

/** What the page shows of an array at once: a window, where all of it would be slow. */
export function planView(metadata: ArrayMetadata, limits: Settings["limits"]): ViewPlan {
  const { shape, dataType, dimensionNames } = metadata;
  const drawn = drawnDimensions(metadata);
  const isPlot = numericKind(dataType) && drawn.length > 0;
  const kind = !isPlot ? "table" : drawn.length === 2 ? "plane" : "line";
  const windows = shape.map((length, i) => Math.min(length, WINDOWS[kind][drawn.indexOf(i)] ?? 1));

  const chunk = firstChunkShape(gridsOf(metadata).chunks);
  const size = itemSize(dataType) ?? VARIABLE_ELEMENT_BYTES;
  const affordable = MAX_DECODED_BYTES / (size * elementCount(chunk));
  const maxChunks = Math.min(MAX_CHUNKS, affordable, limits.sliceChunks / 4);
  const chunksAlong = (i: number): number => Math.ceil(windows[i] / chunk[i]);
  const widest = (among: number[]): number =>
    among.reduce((a, b) => windows[a] > windows[b] ? a : b);
  while (elementCount(drawn.map(chunksAlong)) > Math.max(1, maxChunks)) {
    const i = widest(drawn.filter((each) => chunksAlong(each) > 1));
    windows[i] = (chunksAlong(i) - 1) * chunk[i];
  }
  while (elementCount(windows) > Math.max(1, limits.sliceBytes / size)) {
    const i = widest(drawn);
    windows[i] = Math.ceil(windows[i] / 2);
  }

  const axes = shape.map((length, i) => ({
    name: dimensionNames?.[i] || `dim_${i}`,
    length,
    window: windows[i],
    // The edge of a large image is often blank.
    start: kind === "plane" && drawn.includes(i)
      ? Math.floor((length - windows[i]) / 2 / chunk[i]) * chunk[i]
      : 0,
  }));
  return { kind, type: dataType.name, drawn, axes };
}
