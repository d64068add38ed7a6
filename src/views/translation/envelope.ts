import { crc32c } from "../../codecs/kernels/checksums.ts";
import { CorruptDataError } from "../../errors.ts";
import { dataViewOf } from "../../support/bytes.ts";

/** `bytes` without the CRC-32C at their end, which must be right. */
export function withoutChecksum(bytes: Uint8Array, key: string): Uint8Array {
  const body = bytes.subarray(0, Math.max(bytes.length - 4, 0));
  if (bytes.length >= 4 && dataViewOf(bytes).getUint32(body.length, true) === crc32c(body)) {
    return body;
  }
  throw new CorruptDataError(`Cannot serve "${key}": its crc32c checksum does not match`, { key });
}

/** What follows the header of a plain N5 block of exactly these dimensions, if it is one. */
export function withoutN5Header(
  block: Uint8Array,
  dimensions: readonly number[],
): Uint8Array | undefined {
  // The first word is the mode, 0, and the rank, in 16 bits each.
  const header = [dimensions.length, ...dimensions];
  const view = dataViewOf(block);
  const isPlain = block.length >= 4 * header.length &&
    header.every((word, i) => view.getUint32(4 * i) === word);
  return isPlain ? block.subarray(4 * header.length) : undefined;
}
