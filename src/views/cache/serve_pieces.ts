import type { ObjectInfo, StoredObject } from "../../stores/store.ts";
import { BufferedObject } from "../../stores/stored_object.ts";
import { StreamedObject } from "../../stores/streamed_object.ts";
import type { MaybePromise } from "../../support/maybe_async.ts";
import type { Span } from "../../support/span.ts";
import type { Reading } from "./reading.ts";
import { coverOf, cutFrom, type Extent, intersection, joinWithin, WINDOW_BYTES } from "./spans.ts";
import { streamPieces } from "./stream_pieces.ts";

/** What a response says that it is: bytes from `offset` of an object described by `info`. */
export interface Presentation {
  readonly info: ObjectInfo;
  readonly offset: number;
}

/** Serves `wanted` from the adjoining `pieces` that cover it, each of which is cached whole. */
export function servePieces(
  reading: Reading,
  pieces: Span[],
  wanted: Span,
  shown: Presentation,
): MaybePromise<StoredObject> {
  const { version, visit: { caches: { tiers, freshness } } } = reading;
  const { info, offset } = shown;
  const isLong = (piece: Span): boolean => piece.length > tiers.longestPiece;
  if (wanted.length === 0) return new BufferedObject(info, offset, new Uint8Array());
  if (pieces.some(isLong)) {
    pieces = pieces.map((piece) => isLong(piece) ? intersection(piece, wanted) : piece);
    if (pieces.some(isLong)) return passBy(reading, wanted, shown);
  }
  const parts = pieces.map((piece) => reading.peek(piece));
  const missing = pieces.filter((_, i) => !parts[i]);
  const buffered = (extents: readonly Extent[]): StoredObject => {
    const all = pieces.map((piece, i) => parts[i] ?? cutFrom(extents, piece)!);
    return new BufferedObject(info, offset, joinWithin(wanted, pieces, all));
  };
  if (pieces.length > 1 && coverOf(pieces).length > WINDOW_BYTES && !version.digested) {
    const release = tiers.fills.reserve(`${freshness.now()}`, missing[0] ? WINDOW_BYTES : 0);
    if (!release) return passBy(reading, wanted, shown);
    const range = { offset, length: wanted.length };
    return streamPieces(reading, pieces, parts, wanted, release)
      .then((body) => new StreamedObject(version.key, info, range, body));
  }
  if (missing.length === 0) return buffered([]);
  if (version.digested) return reading.load(missing).then(buffered);
  const cover = coverOf(missing);
  const release = tiers.fills.reserve(`${version.name}${cover.offset}`, cover.length);
  if (!release) return passBy(reading, wanted, shown);
  return reading.load(missing).finally(release).then(buffered);
}

/** Streams `wanted` from the origin, and caches none of it. */
export async function passBy(
  reading: Reading,
  wanted: Span,
  { info, offset }: Presentation,
): Promise<StoredObject> {
  const object = reading.takeOpened(wanted) ?? await reading.open(wanted, reading.options.signal);
  if (info === reading.info) return object;
  return {
    ...info,
    range: { offset, length: wanted.length },
    get body(): ReadableStream<Uint8Array> {
      return object.body;
    },
    bytes: () => object.bytes(),
  };
}
