import type { JsonObject } from "../../format/json_value.ts";
import { dataViewOf } from "../../support/bytes.ts";
import type { BytesToBytesCodec } from "../codec.ts";
import { choiceSetting } from "../configuration.ts";
import { truncated, verifyChecksum } from "./corrupt.ts";

/** The factory of a codec that stores a little-endian 32-bit checksum at one end of its data. */
export function checksumCodec(
  name: string,
  compute: (bytes: Uint8Array) => number,
  usualLocation: "start" | "end",
): (configuration: JsonObject) => BytesToBytesCodec {
  return (configuration) => {
    const atStart =
      choiceSetting(configuration, "location", ["start", "end"], usualLocation) === "start";
    return {
      kind: "bytes-to-bytes",
      encodedSize: (size) => size + 4,
      decode(encoded): Uint8Array {
        if (encoded.length < 4) throw truncated();
        const decoded = atStart ? encoded.subarray(4) : encoded.subarray(0, -4);
        const stored = dataViewOf(encoded).getUint32(atStart ? 0 : decoded.length, true);
        verifyChecksum(name, stored, compute(decoded));
        return decoded;
      },
      encode(decoded): Uint8Array {
        const encoded = new Uint8Array(decoded.length + 4);
        encoded.set(decoded, atStart ? 4 : 0);
        dataViewOf(encoded).setUint32(atStart ? 0 : decoded.length, compute(decoded), true);
        return encoded;
      },
    };
  };
}
