// numcodecs' LZ4: the decoded size in four bytes, and then one block.
import type { JsonObject } from "../../format/json_value.ts";
import { dataViewOf } from "../../support/bytes.ts";
import type { BytesToBytesCodec, DecodeBounds } from "../codec.ts";
import { integerSetting } from "../configuration.ts";
import { ByteReader } from "./byte_reader.ts";
import { corrupt } from "./corrupt.ts";
import { type Decoder, decodeWith, type Encoder, encodeWith, statedBounds } from "./workspace.ts";

const MAX_ACCELERATION = 65537;

export const decodeLz4: Decoder = ({ kernels }, source, target, capacity) =>
  kernels.lz4Decode(source.byteOffset, source.length, target, capacity);

export function lz4Encoder(acceleration: number): Encoder {
  return ({ kernels }, source, target) =>
    kernels.lz4Encode(source.byteOffset, source.length, target, acceleration);
}

/** Decodes a block that must hold `size` bytes. */
export function decodeLz4Block(block: Uint8Array, size: number, bounds: DecodeBounds): Uint8Array {
  const decoded = decodeWith(decodeLz4, block, statedBounds(size, block, bounds));
  if (decoded.length === size) return decoded;
  throw corrupt(`an LZ4 block states ${size} bytes, but holds ${decoded.length}`);
}

function decode(encoded: Uint8Array, bounds: DecodeBounds): Uint8Array {
  return decodeLz4Block(encoded.subarray(4), new ByteReader(encoded).littleEndian(4), bounds);
}

export function lz4(configuration: JsonObject): BytesToBytesCodec {
  // The LZ4 library takes any integer, and brings it into range.
  const asked = integerSetting(configuration, "acceleration", [-(2 ** 31), 2 ** 31 - 1], 1);
  const encodeBlock = lz4Encoder(Math.min(Math.max(asked, 1), MAX_ACCELERATION));
  const encoder: Encoder = (machine, source, target) => {
    dataViewOf(machine.heap).setUint32(target, source.length, true);
    return 4 + encodeBlock(machine, source, target + 4);
  };
  return { kind: "bytes-to-bytes", decode, encode: (decoded) => encodeWith(encoder, decoded) };
}
