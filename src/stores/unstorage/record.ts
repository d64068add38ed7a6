// The stored format, which docs/unstorage-format.md describes.
import { CorruptDataError, UnsupportedError } from "../../errors.ts";
import { concat, utf8 } from "../../support/bytes.ts";
import { isCount } from "../../support/is_count.ts";

const FORMAT = 1;
const NEWLINE = 10;

/** The longest header that is written, with its newline. */
export const MAX_HEADER_BYTES = 160;

export interface Header {
  /** Names one write. It is the ETag, and the parts are filed under it. */
  readonly id: string;
  readonly size: number;
  readonly modified: number;
  /** The size of each part but the last. With none, the bytes follow the header. */
  readonly partSize?: number;
}

export interface ObjectRecord extends Header {
  readonly inline: Uint8Array;
}

export function encodeRecord(header: Header, inline: Uint8Array): Uint8Array {
  return concat([utf8(`${JSON.stringify({ format: FORMAT, ...header })}\n`), inline]);
}

export function decodeRecord(key: string, bytes: Uint8Array): ObjectRecord {
  const end = bytes.subarray(0, 4096).indexOf(NEWLINE) + 1;
  const { format, id, size, modified, partSize } = parseObject(bytes.subarray(0, end));
  if (isCount(format) && format > FORMAT) {
    throw new UnsupportedError(
      `Cannot read "${key}": this release reads format ${FORMAT}, received ${format}`,
      { key },
    );
  }
  const inline = bytes.subarray(end);
  const named = format === FORMAT && typeof id === "string" && /^[\da-f-]+$/.test(id);
  if (named && isCount(size) && isCount(modified)) {
    if (partSize === undefined && inline.length === size) return { id, size, modified, inline };
    if (isCount(partSize) && partSize > 0) return { id, size, modified, partSize, inline };
  }
  throw new CorruptDataError(`Cannot read "${key}": its stored record is damaged`, { key });
}

/** The numbers of the parts that hold the bytes from `start` up to `end`. */
export function* partsOf({ size, partSize }: Header, start = 0, end = size): Iterable<number> {
  if (partSize === undefined || start === end) return;
  for (let part = Math.floor(start / partSize); part * partSize < end; part++) yield part;
}

function parseObject(bytes: Uint8Array): Record<string, unknown> {
  try {
    return Object(JSON.parse(new TextDecoder().decode(bytes)));
  } catch {
    return {};
  }
}
