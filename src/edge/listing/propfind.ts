import { InvalidArgumentError, LimitError } from "../../errors.ts";
import type { ListEntry } from "../../stores/store.ts";
import { forEachConcurrently } from "../../support/for_each_concurrently.ts";
import { encodePath } from "../../support/percent_encoding.ts";
import type { Exchange } from "../exchange.ts";
import { absent } from "../http/problem.ts";
import { isFolder } from "./is_folder.ts";
import {
  lacksSize,
  listedKey,
  MAX_FOLDERS,
  MAX_LOOKUPS,
  readFolder,
  type ViewTarget,
  withSizes,
} from "./read_folder.ts";
import { element, xmlResponse } from "./xml.ts";

/** WebDAV has no pages, so what is too much for one answer is refused. */
async function readBelow(
  exchange: Exchange,
  target: ViewTarget,
  isRecursive: boolean,
): Promise<ListEntry[]> {
  const check = (count: number, limit: number, what: string): void => {
    if (count <= limit) return;
    throw new LimitError(
      `Cannot list "${target.path}" in one answer: it has over ${limit} ${what}. ` +
        "List less of it, or page through it with ?list-type=2",
      { key: target.path },
    );
  };
  let entries: ListEntry[] = [];
  for (let paths = [target.path], folders = 0; paths.length > 0;) {
    check(folders += paths.length, MAX_FOLDERS, "folders");
    const level: ListEntry[] = [];
    await forEachConcurrently(paths, 6, async (path) => {
      for (const entry of await readFolder(exchange, target, path)) level.push(entry);
      check(entries.length + level.length, exchange.settings.limits.listEntries, "entries");
    });
    entries = entries.concat(level);
    paths = level.filter(({ kind }) => isRecursive && kind === "prefix").map(({ key }) => key);
  }
  check(entries.filter(lacksSize).length, MAX_LOOKUPS, "objects of unknown size");
  return await withSizes(exchange, target.store, entries);
}

async function readEntries(
  exchange: Exchange,
  target: ViewTarget,
  depth: string,
): Promise<ListEntry[]> {
  const { path, store } = target;
  const info = target.isFolder ? undefined : await store.head(path, { signal: exchange.signal });
  if (info) {
    const { size, etag, lastModified } = info;
    return [{ key: path, kind: "object", size, etag, lastModified }];
  }
  const below = depth === "0" ? [] : await readBelow(exchange, target, depth === "infinity");
  if (below.length === 0 && path !== "" && !await isFolder(exchange, target)) throw absent(path);
  return [{ key: path, kind: "prefix" }, ...below];
}

// obstore needs a date on every entry, folders too.
function describe(entry: ListEntry, mountUrl: string): string {
  const properties = entry.kind === "prefix"
    ? "<D:resourcetype><D:collection/></D:resourcetype>"
    : "<D:resourcetype/>" + element("D:getcontentlength", entry.size) +
      element("D:getetag", entry.etag && `"${entry.etag}"`);
  const href = mountUrl + (entry.key === "" ? "" : encodePath(listedKey(entry)));
  return `<D:response>${element("D:href", href)}<D:propstat><D:prop>${properties}` +
    element("D:getlastmodified", (entry.lastModified ?? new Date(0)).toUTCString()) +
    "</D:prop><D:status>HTTP/1.1 200 OK</D:status></D:propstat></D:response>\n";
}

/** Answers with the same few properties, whichever the request's body names. */
export async function propfind(exchange: Exchange, target: ViewTarget): Promise<Response> {
  const depth = exchange.request.headers.get("depth")?.toLowerCase() ?? "infinity";
  if (!["0", "1", "infinity"].includes(depth)) {
    throw new InvalidArgumentError(`Depth takes 0, 1 or infinity, received "${depth}"`);
  }
  const mountUrl = `${exchange.base}/${target.view}/${target.mount.name}/`;
  const entries = await readEntries(exchange, target, depth);
  const responses = entries.map((entry) => describe(entry, mountUrl)).join("");
  return xmlResponse(exchange, 207, `<D:multistatus xmlns:D="DAV:">\n${responses}</D:multistatus>`);
}
