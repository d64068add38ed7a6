import { once } from "node:events";
import { createServer } from "node:http";

/** Past every size at which a body is buffered, so that it streams. */
export const LARGE = new Uint8Array(Uint32Array.from({ length: 2_500_000 }, (_, i) => i).buffer);

const HALF = LARGE.length / 2;

/**
 * Serves `LARGE` as /whole; as /broken, which always ends halfway; and as /held, which waits there
 * for `release()`. A path that starts with a status gets that status.
 */
export async function startLargeOrigin() {
  const [held, released, abandoned] = [0, 1, 2].map(() => Promise.withResolvers());
  const requests = [];
  const server = createServer(async ({ url, headers, method }, response) => {
    requests.push({ url, headers });
    if (!["/whole", "/broken", "/held"].includes(url)) {
      return response.writeHead(Number(/^\/(\d{3})\b/.exec(url)?.[1] ?? 404)).end();
    }
    const [range, first = 0, last] = /^bytes=(\d+)-(\d*)$/.exec(headers.range) ?? [];
    const [start, end] = [
      Number(first),
      Math.min(last ? Number(last) + 1 : Infinity, LARGE.length),
    ];
    response.writeHead(range ? 206 : 200, {
      "etag": '"1"',
      "content-length": end - start,
      ...range && { "content-range": `bytes ${start}-${end - 1}/${LARGE.length}` },
    });
    if (method === "HEAD") return response.end();
    const middle = url === "/whole" ? end : Math.max(start, Math.min(HALF, end));
    await new Promise((resolve) => response.write(LARGE.subarray(start, middle), resolve));
    if (middle < end && url === "/broken") return response.destroy();
    response.on("close", () => response.writableEnded || abandoned.resolve());
    if (middle < end) {
      held.resolve();
      await released.promise;
    }
    response.end(LARGE.subarray(middle, end));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    requests,
    held: held.promise,
    release: released.resolve,
    /** Resolves when a reader of /held has left before the end. */
    abandoned: abandoned.promise,
    [Symbol.asyncDispose]() {
      server.closeAllConnections();
      return new Promise((resolve) => server.close(resolve));
    },
  };
}
