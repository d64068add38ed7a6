import { WINDOW } from "./plain/layout.ts";
import { throughWindow } from "./through_window.ts";

function checksum(name: "crc32" | "crc32c" | "adler32", sum: number, bytes: Uint8Array): number {
  throughWindow(bytes, ({ kernels }, size) => sum = kernels[name](sum, WINDOW, size));
  return sum >>> 0;
}

export function crc32c(bytes: Uint8Array): number {
  return checksum("crc32c", 0, bytes);
}

export function crc32(bytes: Uint8Array): number {
  return checksum("crc32", 0, bytes);
}

export function adler32(bytes: Uint8Array): number {
  return checksum("adler32", 1, bytes);
}
