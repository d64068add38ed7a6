import { type ByteSource, PIECE_BYTES, streamSource } from "../byte_source.ts";

interface FillingReader extends ReadableStreamBYOBReader {
  readAtLeast(least: number, into: Uint8Array): Promise<{ value?: Uint8Array }>;
}

/** workerd's plain reader gives a few KiB at a time. Its `readAtLeast` fills a whole piece. */
export function bodySource(stream: ReadableStream<Uint8Array>, length: number): ByteSource {
  const reader = fillingReader(stream);
  if (!reader) return streamSource(stream);
  let left = length;
  return {
    async read() {
      const size = Math.max(1, Math.min(left, PIECE_BYTES));
      const { value } = await reader.readAtLeast(size, new Uint8Array(size));
      left -= value?.length ?? 0;
      return value?.length ? value : undefined;
    },
    cancel: () => void reader.cancel().catch(() => {}),
  };
}

function fillingReader(stream: ReadableStream<Uint8Array>): FillingReader | undefined {
  if (!("readAtLeast" in ReadableStreamBYOBReader.prototype)) return undefined;
  try {
    return stream.getReader({ mode: "byob" }) as FillingReader;
  } catch {
    // A wrapper around the binding may hand on a stream that is not of bytes.
    return undefined;
  }
}
