import { createHandler, type Handler } from "../../src/edge/mod.ts";
import type { Store } from "../../src/stores/store.ts";
import { bytesOf } from "../../src/support/bytes.ts";
import {
  CACHE_BYTES,
  CHUNK_LENGTHS,
  chunkPlaces,
  CHUNKS_PER_SHARD,
  MIB,
  shardCount,
  writeArray,
} from "./dataset.ts";

type Bytes = Uint8Array<ArrayBuffer>;

const BARE_HEADERS = { "content-type": "application/octet-stream" };

function bareResponse(bytes: Bytes, headers: object = BARE_HEADERS): Response {
  return new Response(bytes, { headers: { ...headers, "content-length": `${bytes.length}` } });
}

/**
 * Our handlers and the bare ones behind one `fetch`, so that one process serves them all. A path
 * has the contender's name as its second part, and `/-/fill` writes the arrays. `origin` is the
 * store's URL, if it has one.
 */
export function contendersFor(store: Store, origin?: string): Handler {
  const places = CHUNK_LENGTHS.flatMap(chunkPlaces);
  const placeByPath = new Map(places.map((place) => [`${place.length}/c/${place.chunk}`, place]));
  const buffers = new Map<string, Bytes>();
  const read = async (key: string, offset: number, length: number): Promise<Bytes> => {
    if (!origin) {
      return bytesOf(await (await store.get(key, { range: { offset, length } }))!.bytes());
    }
    const headers = { range: `bytes=${offset}-${offset + length - 1}` };
    return await (await fetch(`${origin}/${key}`, { headers })).bytes();
  };
  const kept: Bytes[] = [];
  /** Reads a chunk of any array of long chunks, and holds the latest as the cache would. */
  const readAndKeep = async (path: string): Promise<Bytes> => {
    const [[array, , chunk], [length]] = [path.split("/"), CHUNK_LENGTHS];
    const key = `${array}/c/${Math.floor(Number(chunk) / CHUNKS_PER_SHARD)}`;
    const bytes = await read(key, Number(chunk) % CHUNKS_PER_SHARD * length, length);
    if (kept.push(bytes) * length > CACHE_BYTES) kept.shift();
    return bytes;
  };
  const cached = createHandler({ mounts: { cached: store } });
  const uncached = createHandler({ mounts: { uncached: store }, cache: { memoryBytes: MIB } });

  let ourHeaders = {};

  async function fill(): Promise<Response> {
    for (const length of CHUNK_LENGTHS) {
      await writeArray(store, `${length}`, length, shardCount(length));
      const shards = new Map<string, Uint8Array>();
      for (const { key, chunk, offset } of chunkPlaces(length)) {
        if (!shards.has(key)) shards.set(key, await (await store.get(key))!.bytes());
        buffers.set(`${length}/c/${chunk}`, shards.get(key)!.slice(offset, offset + length));
      }
    }
    const sample = await cached(new Request(`http://localhost/v3/cached/${places[0].key}`));
    ourHeaders = Object.fromEntries(sample.headers);
    return new Response();
  }

  return (request, environment, context) => {
    const { url } = request;
    const start = url.indexOf("/", url.indexOf("/", "http://".length) + 1) + 1;
    const end = url.indexOf("/", start);
    switch (url.slice(start, end)) {
      case "cached":
        return cached(request, environment, context);
      case "uncached":
        return uncached(request, environment, context);
      case "range": {
        const { key, offset, length } = placeByPath.get(url.slice(end + 1))!;
        return read(key, offset, length).then(bareResponse);
      }
      case "keeping":
        return readAndKeep(url.slice(end + 1)).then(bareResponse);
      case "buffer":
        return Promise.resolve(bareResponse(buffers.get(url.slice(end + 1))!));
      case "headers":
        return Promise.resolve(bareResponse(buffers.get(url.slice(end + 1))!, ourHeaders));
      default:
        return fill();
    }
  };
}
