import { contentEncoding } from "./responses.ts";

const FORMATS = new Map([["gzip", "gzip"], ["br", "brotli"]]);

export const DECODED_ENCODINGS = "gzip, br";

/** Bun's `fetch` takes the start of a compressed stream for the whole of it. */
export function fetchHidesCutStreams(): boolean {
  return globalThis.navigator?.userAgent.startsWith("Bun/") ?? false;
}

/** The response as `fetch` would have decoded it, but with a body that fails if it is cut. */
export function decoded(response: Response): Response {
  const format = FORMATS.get(contentEncoding(response) ?? "");
  if (!format || !response.body || response.status !== 200) return response;
  const body = response.body.pipeThrough(new DecompressionStream(format as CompressionFormat));
  return new Response(body, { headers: response.headers });
}
