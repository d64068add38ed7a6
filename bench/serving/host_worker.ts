import process from "node:process";
import type { Handler } from "../../src/edge/mod.ts";
import { FileStore } from "../../src/stores/file.ts";
import { contendersFor } from "./contenders.ts";

declare const Bun: { gc(now: boolean): void } | undefined;
declare const gc: () => void;

/** Bun counts buffers as a part of its heap. V8 frees them by the end of the next collection. */
function liveBytes(): number {
  for (let i = 0; i < 2; i++) typeof Bun === "undefined" ? gc() : Bun.gc(true);
  const { heapUsed, external } = process.memoryUsage();
  return typeof Bun === "undefined" ? heapUsed + external : heapUsed;
}

let handler: Handler | undefined;

export default {
  fetch(request: Request, { FOLDER }: { FOLDER: string }): Promise<Response> {
    if (request.url.endsWith("/-/collect")) return Promise.resolve(Response.json(liveBytes()));
    return (handler ??= contendersFor(new FileStore(FOLDER)))(request);
  },
};
