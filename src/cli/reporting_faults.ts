import type { Handler } from "../edge/handler_options.ts";
import { printable } from "./print.ts";

const QUIET_MILLISECONDS = 10_000;

/**
 * Prints why a request got 502, now and then. Only whoever runs the server can mend that, and
 * Zarr clients do not show an error's body.
 */
export function reportingFaults(handler: Handler): Handler {
  let reportedAt = -Infinity;
  return async (request) => {
    const response = await handler(request);
    if (response.status !== 502 || !response.body) return response;
    if (performance.now() - reportedAt < QUIET_MILLISECONDS) return response;
    reportedAt = performance.now();
    const body = await response.text();
    console.error(`zarr-edge: answered 502: ${printable(JSON.parse(body).detail)}`);
    return new Response(body, response);
  };
}
