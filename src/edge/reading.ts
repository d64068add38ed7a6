import { authorizeRead, type Target } from "./access/authorize.ts";
import type { Exchange } from "./exchange.ts";
import { toHttpError } from "./http/problem.ts";

/**
 * A route that reads from a mount. Nothing is opened before the caller is known to be allowed, and
 * a failure is tried once more if the mount turns out to hold something new.
 */
export function reading(
  serve: (exchange: Exchange, target: Target) => Promise<Response>,
): (context: { env: Exchange }) => Promise<Response> {
  return async ({ env: exchange }) => {
    const { scope } = exchange;
    const place = authorizeRead(exchange);
    const { mount, path, isFolder, prefix } = place instanceof Promise ? await place : place;
    for (let isRetry = false;; isRetry = true) {
      const opening = mount.open(scope);
      const { contents, source } = opening instanceof Promise ? await opening : opening;
      // A listing of the top never gives 404, and would show an import's pages for good.
      if (path === "" && !isRetry && await mount.hasChanged(scope, contents)) continue;
      try {
        const target = { mount, path, isFolder, prefix, source: source.within(scope) };
        return await serve(exchange, target);
      } catch (cause) {
        const error = toHttpError(cause, exchange);
        const foundNothing = error.status === 404 || error.status === 502;
        if (isRetry || !foundNothing || !await mount.hasChanged(scope, contents)) throw error;
      }
    }
  };
}
