import type { ObjectInfo, StoredObject } from "../../stores/store.ts";
import { BufferedObject } from "../../stores/stored_object.ts";
import { StreamedObject } from "../../stores/streamed_object.ts";
import { andThen, type MaybePromise } from "../../support/maybe_async.ts";
import type { Reading } from "./reading.ts";
import { coverOf, cutFrom, intersection, joinWithin, type Span, WINDOW_BYTES } from "./spans.ts";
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
  { info, offset }: Presentation,
): MaybePromise<StoredObject> {
  const { longestPiece } = reading.visit.caches.tiers;
  const isLong = (piece: Span): boolean => piece.length > longestPiece;
  if (wanted.length === 0) return new BufferedObject(info, offset, new Uint8Array());
  if (pieces.some(isLong)) {
    pieces = pieces.map((piece) => isLong(piece) ? intersection(piece, wanted) : piece);
    if (pieces.some(isLong)) return passBy(reading, wanted, { info, offset });
  }
  const parts = pieces.map((piece) => reading.peek(piece));
  const { key } = reading.version;
  if (pieces.length > 1 && coverOf(pieces).length > WINDOW_BYTES && !reading.version.digested) {
    return streamPieces(reading, pieces, parts, wanted)
      .then((body) => new StreamedObject(key, info, { offset, length: wanted.length }, body));
  }
  const missing = pieces.filter((_, i) => !parts[i]);
  return andThen(missing.length > 0 ? reading.load(missing) : [], (extents) => {
    const all = pieces.map((piece, i) => parts[i] ?? cutFrom(extents, piece)!);
    return new BufferedObject(info, offset, joinWithin(wanted, pieces, all));
  });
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
