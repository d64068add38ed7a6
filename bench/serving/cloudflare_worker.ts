import type { Handler } from "../../src/edge/mod.ts";
import { HttpStore, type R2Binding, R2Store } from "../../src/stores/mod.ts";
import { contendersFor } from "./contenders.ts";

type Environment = { BUCKET: R2Binding; ORIGIN?: string };

declare const gc: () => void;

let handler: Handler | undefined;

export default {
  fetch(request: Request, environment: Environment, context: Parameters<Handler>[2]) {
    if (request.url.endsWith("/-/collect")) {
      for (let i = 0; i < 2; i++) gc();
      return Response.json(null);
    }
    const { BUCKET, ORIGIN } = environment;
    handler ??= contendersFor(ORIGIN ? new HttpStore(ORIGIN) : new R2Store(BUCKET), ORIGIN);
    return handler(request, environment, context);
  },
};
