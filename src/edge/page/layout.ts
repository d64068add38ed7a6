import { raw } from "hono/html";
import { encodeBase64, utf8 } from "../../support/bytes.ts";
import { VERSION } from "../../support/version.ts";
import type { Exchange } from "../exchange.ts";
import { type Markup, markup } from "./markup.ts";
import { SCRIPT } from "./script.ts";
import { STYLE } from "./style.ts";

export interface Page {
  readonly title: string;
  /** The way down to this page, as names and links. */
  readonly trail: readonly (readonly [name: string, href?: string])[];
  readonly content: Markup;
}

async function hashSource(text: string): Promise<string> {
  const hash = await crypto.subtle.digest("SHA-256", utf8(text));
  return `'sha256-${encodeBase64(new Uint8Array(hash))}'`;
}

export async function respondWithPage(exchange: Exchange, page: Page): Promise<Response> {
  const { base } = exchange;
  const trail = page.trail.map(([name, href]) =>
    href ? markup`<li><a href="${href}">${name}</a></li>` : markup`<li>${name}</li>`
  );
  const document = markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${page.title} · zarr-edge</title>
<link rel="icon" href="data:,">
<style>${raw(STYLE)}</style>
<nav aria-label="Path"><ol><li><a class="brand" href="${base}/">zarr-edge</a></li>${trail}</ol></nav>
<main><h1>${page.title}</h1>${page.content}</main>
<footer>zarr-edge ${VERSION} · <a href="${base}/openapi.json">OpenAPI</a></footer>
<script type="module">${raw(SCRIPT)}</script>
</html>`;
  const policy = [
    "default-src 'none'",
    `script-src ${await hashSource(SCRIPT)}`,
    `style-src ${await hashSource(STYLE)}`,
    "connect-src 'self'",
    "img-src data:",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ];
  return exchange.respond(200, `${document}`, {
    "content-type": "text/html; charset=utf-8",
    "content-security-policy": policy.join("; "),
    // The address may hold a token.
    "referrer-policy": "no-referrer",
    "cache-control": exchange.cacheControl(0),
  });
}
