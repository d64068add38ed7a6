import { Hono } from "hono/tiny";
import { authorizeRead, authorizeWrite, type Target } from "./access/authorize.ts";
import type { Exchange } from "./exchange.ts";
import { preflightHeaders } from "./http/cors.ts";
import { HttpError, toHttpError } from "./http/problem.ts";
import { writeObject } from "./objects/write_object.ts";
import { servePropfind, serveView, VIEWS } from "./serve_view.ts";

function json(exchange: Exchange, value: unknown): Response {
  return exchange.respond(200, JSON.stringify(value), { "content-type": "application/json" });
}

/** A route that reads from a mount. Nothing is opened before the caller is known to be allowed. */
function reading(
  serve: (exchange: Exchange, target: Target) => Promise<Response>,
): (context: { env: Exchange }) => Promise<Response> {
  return async ({ env: exchange }) => {
    const { mount, path, isFolder, prefix } = await authorizeRead(exchange);
    const { scope } = exchange;
    for (let isRetry = false;; isRetry = true) {
      const opened = await mount.open(scope);
      // A listing of the top never gives 404, and would show an import's pages for good.
      if (path === "" && !isRetry && await mount.hasChanged(scope, opened.contents, 404)) continue;
      const source = opened.source.within(scope);
      try {
        return await serve(exchange, { mount, path, isFolder, prefix, source });
      } catch (cause) {
        const error = toHttpError(cause, exchange);
        if (isRetry || !await mount.hasChanged(scope, opened.contents, error.status)) throw error;
      }
    }
  };
}

/**
 * Each request matches one route and no middleware, which keeps Hono on its direct path. What
 * every response needs is in `Exchange.respond`.
 */
export function createRouter(): (exchange: Exchange) => Response | Promise<Response> {
  const app = new Hono<{ Bindings: Exchange }>({ getPath: (_, options) => options!.env!.path });

  for (const view of VIEWS) {
    app.get(`/${view}/*`, reading((exchange, target) => serveView(exchange, target, view)));
    app.on("PROPFIND", `/${view}/*`, reading((exchange, at) => servePropfind(exchange, at, view)));
  }
  app.on(["PUT", "DELETE"], "/raw/*", async ({ env }) => {
    return writeObject(env, await authorizeWrite(env));
  });
  app.get("/healthz", ({ env }) => json(env, { status: "ok" }));
  app.get("/openapi.json", async ({ env }) => {
    const { openApiDocument } = await import("./open_api_document.ts");
    return json(env, openApiDocument());
  });
  app.options("*", ({ env }) => env.respond(204, null, preflightHeaders(env.request)));

  app.notFound(({ env: { path, request } }) => {
    const allowed = ["GET", "PROPFIND", "PUT", "DELETE"]
      .filter((method) => app.router.match(method, path)[0].length > 0);
    if (allowed.length === 0) throw new HttpError(404, `No route is at "${path}"`);
    throw new HttpError(405, `"${path}" does not take ${request.method}`, {
      headers: { allow: [...allowed, "HEAD", "OPTIONS"].join(", ") },
    });
  });
  app.onError((error) => {
    throw error;
  });
  return (exchange) => app.fetch(exchange.request, exchange);
}
