import type { Exchange } from "../exchange.ts";
import { escapeMarkup } from "../http/escape_markup.ts";

/** An element that holds text, or nothing when there is no value. */
export function element(name: string, value: string | number | boolean | undefined): string {
  return value === undefined ? "" : `<${name}>${escapeMarkup(`${value}`)}</${name}>`;
}

export function xmlResponse(exchange: Exchange, status: number, root: string): Response {
  return exchange.respond(status, `<?xml version="1.0" encoding="UTF-8"?>\n${root}\n`, {
    "content-type": "application/xml; charset=utf-8",
  });
}
