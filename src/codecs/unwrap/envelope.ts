import { crc32c } from "../kernels/checksums.ts";
import { CorruptDataError } from "../../errors.ts";
import { concat, dataViewOf, equalBytes } from "../../support/bytes.ts";

/** `bytes` without the CRC-32C at their end, which must be right. */
export function withoutChecksum(bytes: Uint8Array, key: string): Uint8Array {
  const body = bytes.subarray(0, Math.max(bytes.length - 4, 0));
  if (bytes.length >= 4 && dataViewOf(bytes).getUint32(body.length, true) === crc32c(body)) {
    return body;
  }
  throw new CorruptDataError(`Cannot read "${key}": its crc32c checksum does not match`, { key });
}

/** The first word is the mode, 0, and the rank, in 16 bits each. */
function n5Header(dimensions: readonly number[]): Uint8Array {
  const header = new Uint8Array(4 + 4 * dimensions.length);
  const view = dataViewOf(header);
  [dimensions.length, ...dimensions].forEach((word, i) => view.setUint32(4 * i, word));
  return header;
}

export function withN5Header(body: Uint8Array, dimensions: readonly number[]): Uint8Array {
  return concat([n5Header(dimensions), body]);
}

/** What follows the header of a plain N5 block of exactly these dimensions, if it is one. */
export function withoutN5Header(
  block: Uint8Array,
  dimensions: readonly number[],
): Uint8Array | undefined {
  const header = n5Header(dimensions);
  const isPlain = equalBytes(block.subarray(0, header.length), header);
  return isPlain ? block.subarray(header.length) : undefined;
}
