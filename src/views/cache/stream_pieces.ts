import { StoreError } from "../../errors.ts";
import type { ByteSource } from "../../stores/byte_source.ts";
import type { Span } from "../../support/span.ts";
import type { Reading } from "./reading.ts";
import { coverOf, cutFrom, joinWithin, windowsOf } from "./spans.ts";
import { VersionChanged } from "./version.ts";

/**
 * Streams `wanted` a window at a time. `parts` are those of `pieces` that are in memory. All that
 * the caches lack comes in one origin read, opened here, so that a rewrite cannot cut the response.
 */
export async function streamPieces(
  reading: Reading,
  pieces: Span[],
  parts: readonly (Uint8Array | undefined)[],
  wanted: Span,
  onEnd: () => void,
): Promise<ByteSource> {
  const { version, visit: { scope, caches: { tiers } } } = reading;
  const lacking = await tiers.lacking(scope, version, pieces.filter((_, i) => !parts[i]));
  const start = lacking.length > 0 ? pieces.indexOf(lacking[0]) : pieces.length;
  const end = lacking.length > 0 ? pieces.indexOf(lacking[lacking.length - 1]) + 1 : start;
  let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  const cancel = (): void => {
    reader?.cancel().catch(() => {});
    onEnd();
  };
  try {
    const object = start < end && await reading.open(coverOf(lacking), reading.options.signal);
    if (object) reader = object.body.getReader();
  } catch (error) {
    cancel();
    throw error;
  }

  async function* fromCaches(first: number, last: number): AsyncGenerator<Uint8Array> {
    for (const window of windowsOf(pieces.slice(first, last))) {
      const held = parts.slice(first, first += window.length);
      const missing = window.filter((_, i) => !held[i]);
      const extents = missing.length > 0 ? await reading.load(missing) : [];
      yield joinWithin(wanted, window, window.map((one, i) => held[i] ?? cutFrom(extents, one)!));
    }
  }

  async function* windows(): AsyncGenerator<Uint8Array> {
    yield* fromCaches(0, start);
    const take = reader && takerOf(reader, version.key);
    for (const window of windowsOf(pieces.slice(start, end))) {
      const cover = coverOf(window);
      const bytes = await take!(cover.length);
      await tiers.keepPieces(scope, version, window, [{ offset: cover.offset, bytes }]);
      yield joinWithin(wanted, [cover], [bytes]);
    }
    // Reading to the end frees the connection.
    await reader?.read();
    yield* fromCaches(end, pieces.length);
    onEnd();
  }

  const iterator = windows();
  const read = (): Promise<Uint8Array | undefined> =>
    iterator.next().then(({ value }) => value, (error) => {
      cancel();
      throw error instanceof VersionChanged ? interrupted(version.key, "it changed") : error;
    });
  return { read, cancel };
}

function interrupted(key: string, cause: string): StoreError {
  return new StoreError(`Cannot read the rest of "${key}": ${cause}`, { key, transient: true });
}

/** Reads a stream in lengths of the caller's choosing. */
function takerOf(
  reader: ReadableStreamDefaultReader<Uint8Array>,
  key: string,
): (length: number) => Promise<Uint8Array> {
  let rest: Uint8Array = new Uint8Array();
  return async (length) => {
    const bytes = new Uint8Array(length);
    for (let filled = 0; filled < length;) {
      if (rest.length === 0) {
        const next = await reader.read();
        if (next.done) throw interrupted(key, "the body ended early");
        rest = next.value;
      }
      const count = Math.min(rest.length, length - filled);
      bytes.set(rest.subarray(0, count), filled);
      rest = rest.subarray(count);
      filled += count;
    }
    return bytes;
  };
}
