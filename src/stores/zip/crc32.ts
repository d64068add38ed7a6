let table: Int32Array | undefined;

function buildTable(): Int32Array {
  const slices = new Int32Array(1024);
  for (let i = 0; i < slices.length; i++) {
    let value = i < 256 ? i : slices[i - 256];
    for (let bit = 0; bit < 8; bit++) value = value & 1 ? (value >>> 1) ^ 0xedb88320 : value >>> 1;
    slices[i] = value;
  }
  return slices;
}

/** Continues a CRC-32, which starts at 0. The codecs have one too, but a store bundles no codec. */
export function crc32(bytes: Uint8Array, previous: number): number {
  const slices = table ??= buildTable();
  let crc = ~previous;
  let i = 0;
  for (; i + 4 <= bytes.length; i += 4) {
    crc ^= bytes[i] | bytes[i + 1] << 8 | bytes[i + 2] << 16 | bytes[i + 3] << 24;
    crc = slices[768 + (crc & 255)] ^ slices[512 + (crc >>> 8 & 255)] ^
      slices[256 + (crc >>> 16 & 255)] ^ slices[crc >>> 24];
  }
  for (; i < bytes.length; i++) crc = (crc >>> 8) ^ slices[(crc ^ bytes[i]) & 255];
  return ~crc >>> 0;
}
