import { prefixOf } from "../../support/keys.ts";
import type { Exchange } from "../exchange.ts";
import { escapeMarkup } from "../http/escape_markup.ts";
import { absent } from "../http/problem.ts";
import { listedKey, readFolder, type ViewTarget } from "./read_folder.ts";

/** fsspec takes a link's text for the name, so only what would change its meaning is encoded. */
function linkTo(name: string, folderUrl: string): string {
  const link = name.replace(
    // A colon is harmless, except after what could be a URL's scheme.
    /[\p{Cc}%?#&"'<>]|^ | $|(?<=^[a-zA-Z][a-zA-Z\d+.-]*):/gu,
    (character) => character === "'" ? "%27" : encodeURIComponent(character),
  );
  if (!link.startsWith("http")) return link;
  // fsspec drops a relative link that starts as a URL does, and a whole path unless its caller
  // spelled the folder the same way, which is only certain where nothing is escaped.
  return folderUrl.includes("%") ? `%68${link.slice(1)}` : escapeMarkup(folderUrl) + link;
}

/**
 * GDAL needs this title and one link a line. There is no link but those to children, because
 * fsspec would take it for one.
 */
export async function htmlListing(exchange: Exchange, target: ViewTarget): Promise<Response> {
  const entries = await readFolder(exchange, target, target.path);
  if (entries.length === 0 && target.path !== "") throw absent(target.path);
  const folderUrl = exchange.base + exchange.path;
  const title = `Index of ${escapeMarkup(folderUrl.slice(0, -1))}`;
  const start = prefixOf(target.path).length;
  const links = entries.map((entry) => listedKey(entry).slice(start))
    .map((name) => `<a href="${linkTo(name, folderUrl)}">${escapeMarkup(name)}</a>\n`);
  const page = `<!DOCTYPE html>\n<html>\n<head><meta charset="utf-8">\n<title>${title}</title>\n` +
    `</head>\n<body>\n<h1>${title}</h1>\n<pre>\n${links.join("")}</pre>\n</body>\n</html>\n`;
  return exchange.respond(200, page, {
    "content-type": "text/html; charset=utf-8",
    "content-security-policy": "default-src 'none'",
    "referrer-policy": "no-referrer",
  });
}
