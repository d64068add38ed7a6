// The wildcard covers them all. The names are for browsers that predate it.
const EXPOSED = "Accept-Ranges, Content-Length, Content-Range, ETag, *";

export function addCorsHeaders(
  headers: Record<string, string>,
  request: Request,
  origins: "*" | readonly string[],
): void {
  let allowed = "*";
  if (origins !== "*") {
    headers["vary"] = headers["vary"] ? `${headers["vary"]}, Origin` : "Origin";
    allowed = request.headers.get("origin") ?? "";
    if (!origins.includes(allowed)) return;
  }
  headers["access-control-allow-origin"] = allowed;
  headers["access-control-expose-headers"] = EXPOSED;
}

/** The answer to OPTIONS, which needs no token: a browser sends none with it. */
export function preflightHeaders(request: Request): Record<string, string> {
  const methods = "GET, HEAD, OPTIONS, PROPFIND, PUT, DELETE";
  return {
    "allow": methods,
    "access-control-allow-methods": methods,
    "access-control-allow-headers": request.headers.get("access-control-request-headers") ?? "*",
    "access-control-max-age": "86400",
  };
}
