import { CorruptDataError, UnsatisfiableRangeError } from "../../errors.ts";
import type { GetOptions, StoredObject } from "../../stores/store.ts";
import { checkConditions, checkRange, resolveRange } from "../../stores/stored_object.ts";
import { andThen, type MaybePromise } from "../../support/maybe_async.ts";
import type { Span } from "../../support/span.ts";
import { cutRange } from "./cut_range.ts";
import type { FirstRead } from "./probe.ts";
import type { Reading } from "./reading.ts";
import type { RecognisedShard } from "./recognise_shard.ts";
import { passBy, servePieces } from "./serve_pieces.ts";
import type { Visit } from "./visit.ts";
import { HEAD, withVersion } from "./with_version.ts";

/** Past this, keeping track of the pieces costs more than caching them saves. */
const MOST_PIECES = 16_384;

/** Reads an object as stored. A shard is cached by chunk, and any other by the range asked for. */
export function readObject(
  visit: Visit,
  key: string,
  shard: RecognisedShard | undefined,
  options: GetOptions,
): Promise<StoredObject | undefined> {
  const { range, ifMatch } = options;
  if (range) checkRange(key, range);
  const first: FirstRead = shard
    ? { kind: "index", range: shard.levels[0].indexRange }
    : { kind: "body", range };
  const read = withVersion(visit, key, first, options, (reading) => {
    const { info } = reading;
    if (info.etag === undefined) return readUntagged(reading, options);
    checkConditions(key, info, { ifMatch });
    const wanted = resolveRange(key, range, info.size);
    const shown = { info, offset: wanted.offset };
    const { longestPiece, longestRange } = visit.caches.tiers;
    if (wanted.length > Math.max(longestPiece, longestRange)) return passBy(reading, wanted, shown);
    if (!shard || reading.version.digested) return servePieces(reading, [wanted], wanted, shown);
    return andThen(
      piecesOf(reading, shard, wanted),
      (pieces) =>
        pieces.length > MOST_PIECES
          ? passBy(reading, wanted, shown)
          : servePieces(reading, pieces, wanted, shown),
    );
  });
  if (ifMatch === undefined) return read;
  // The first read is unconditional, since others share it, yet a failed condition comes first.
  return read.catch(async (error) => {
    if (error instanceof UnsatisfiableRangeError) {
      const info = await withVersion(visit, key, HEAD, options, (reading) => reading.info);
      if (info?.etag !== undefined) checkConditions(key, info, { ifMatch });
    }
    throw error;
  });
}

/** The raw view serves what is stored, so a shard with a bad index is just an object. */
function piecesOf(
  reading: Reading,
  { sharding, levels }: RecognisedShard,
  wanted: Span,
): MaybePromise<Span[]> {
  const uncut = (error: unknown): Span[] => {
    if (error instanceof CorruptDataError) return [wanted];
    throw error;
  };
  try {
    const whole = { offset: 0, length: reading.info.size };
    const pieces = cutRange(reading, sharding, levels, whole, wanted);
    return pieces instanceof Promise ? pieces.catch(uncut) : pieces;
  } catch (error) {
    return uncut(error);
  }
}

/** Nothing ties two reads of this object together, so each response is one read. */
function readUntagged(
  reading: Reading,
  { range, ifMatch, signal }: GetOptions,
): MaybePromise<StoredObject | undefined> {
  const { visit, version: { key }, info } = reading;
  reading.bypassed = true;
  const isPastEnd = range && "offset" in range && range.offset >= info.size;
  const opened = ifMatch === undefined && !isPastEnd &&
    reading.takeOpened(resolveRange(key, range, info.size));
  return opened || visit.origin().get(key, { range, ifMatch, signal });
}
