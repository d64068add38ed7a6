import { isWorkerd } from "../../support/is_workerd.ts";
import { type ByteSource, SMALL_BODY_BYTES, streamSource } from "../byte_source.ts";

/** workerd's plain reader gives a few KiB at a time. Given a buffer, it gives all that has come. */
export function bodySource(stream: ReadableStream<Uint8Array> | null, length: number): ByteSource {
  const reader = stream && fillingReader(stream);
  if (!reader) return streamSource(stream);
  let buffer = new ArrayBuffer(Math.max(1, Math.min(length, SMALL_BODY_BYTES)));
  return {
    async read(wanted) {
      const size = Math.max(1, Math.min(wanted, buffer.byteLength));
      const { value } = await reader.read(new Uint8Array(buffer, 0, size));
      if (!value) return undefined;
      // A slow origin fills little of the buffer, so it is kept and the piece is copied.
      buffer = value.buffer;
      return value.length > 0 ? value.slice() : undefined;
    },
    cancel: () => void reader.cancel().catch(() => {}),
  };
}

function fillingReader(stream: ReadableStream<Uint8Array>): ReadableStreamBYOBReader | undefined {
  if (!isWorkerd()) return undefined;
  try {
    return stream.getReader({ mode: "byob" });
  } catch {
    // A wrapper around the binding or `fetch` may hand on a stream that is not of bytes.
    return undefined;
  }
}
