import { bytesOf } from "../../../support/bytes.ts";

/** The low and the high half of each byte's remainder. */
const TABLE = /* @__PURE__ */ new Int32Array(
  BigUint64Array.from({ length: 256 }, (_, byte) => {
    let crc = BigInt(byte);
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1n) ^ ((crc & 1n) * 0xc96c5795d7870f42n);
    return crc;
  }).buffer,
);

/** ECMA-182's CRC as xz stores it: eight bytes, little-endian. */
export function crc64(bytes: Uint8Array): Uint8Array {
  let low = -1;
  let high = -1;
  for (let i = 0; i < bytes.length; i++) {
    const entry = 2 * ((low ^ bytes[i]) & 255);
    low = ((low >>> 8) | (high << 24)) ^ TABLE[entry];
    high = (high >>> 8) ^ TABLE[entry + 1];
  }
  return bytesOf(Int32Array.of(~low, ~high));
}
