import { InvalidArgumentError } from "../../errors.ts";
import { encodeComponent, encodePath } from "../../support/percent_encoding.ts";

/** The error does not show the URL, which may hold a credential. */
export function parseHttpUrl(url: string | URL, what: string): URL {
  // A page may name its own origin's files by a relative URL.
  const base = "document" in globalThis ? globalThis.location.href : undefined;
  const parsed = URL.canParse(url, base) ? new URL(url, base) : undefined;
  if (parsed && /^https?:$/.test(parsed.protocol)) return parsed;
  const received = parsed ? `the scheme "${parsed.protocol}"` : "text that is not a URL";
  throw new InvalidArgumentError(`${what} must be an http or https URL, received ${received}`);
}

/** The URL of `path` below `base`, with the query of `base` and then `query`. */
export function urlBelow(base: URL, path: string, query: Record<string, string> = {}): URL {
  const pairs = Object.entries(query).map(([name, value]) => `${name}=${encodeComponent(value)}`);
  const search = [base.search.slice(1), ...pairs].filter(Boolean).join("&");
  const folder = base.pathname.replace(/\/?$/, "/");
  const rest = encodePath(path);
  return new URL(`${base.origin}${folder}${rest}${search && `?${search}`}`);
}
