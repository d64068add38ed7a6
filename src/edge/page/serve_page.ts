import { describeArray, formatLabel } from "../../array/describe_array.ts";
import { nodeOf, readTree } from "../../array/read_tree.ts";
import type { ArrayMetadata, GroupMetadata } from "../../format/metadata.ts";
import { ancestorsOf, nameOf, parentOf } from "../../support/keys.ts";
import { type Target, visibleMounts } from "../access/authorize.ts";
import type { Exchange } from "../exchange.ts";
import { absent } from "../http/problem.ts";
import { attributeList, factList } from "./facts.ts";
import { gridDrawing } from "./grid_drawing.ts";
import { respondWithPage } from "./layout.ts";
import { Links } from "./links.ts";
import { type Markup, markup } from "./markup.ts";
import { planView } from "./plan_view.ts";
import { snippets } from "./snippets.ts";
import { treeList } from "./tree_list.ts";
import { viewer } from "./viewer.ts";

/** Enough to show most datasets whole. The rest are links, which cost no read. */
const TREE_LIMITS = { maxReads: 40, maxNodes: 2000 };

function linksFor(exchange: Exchange, mount: string): Links {
  return new Links(exchange.origin, exchange.base, mount);
}

function columns(left: unknown, right: unknown): Markup {
  return markup`<div class="columns"><div>${left}</div><div>${right}</div></div>`;
}

async function arrayContent(
  exchange: Exchange,
  target: Target,
  array: ArrayMetadata,
): Promise<Markup> {
  const { mount, source, path, prefix } = target;
  const links = linksFor(exchange, mount.name);
  const plan = planView(array, exchange.settings.limits);
  const parent = parentOf(path);
  // Only a snippet depends on the parent, so its faults are left to its own page.
  const above = path === prefix
    ? undefined
    : await source.node(parent, { signal: exchange.signal }).catch(() => {});
  return columns(
    [
      viewer(plan, links.to("slice", path)),
      snippets(links, path, array, above ? parent : undefined),
    ],
    [factList(describeArray(array)), gridDrawing(array, plan), attributeList(array.attributes)],
  );
}

async function folderContent(
  exchange: Exchange,
  target: Target,
  group?: GroupMetadata,
): Promise<Markup> {
  const { mount, source, path } = target;
  const links = linksFor(exchange, mount.name);
  const tree = await readTree(source, path, { ...TREE_LIMITS, signal: exchange.signal });
  if (!group && tree.children.length === 0 && path !== "") throw absent(path);
  const members = treeList(tree, links) ?? markup`<p>There are no arrays or groups here.</p>`;
  if (!group) return members;
  const nodes = tree.children.flatMap((child) => nodeOf(child) ?? []);
  return columns(
    [members, snippets(links, path, group, path, nodes)],
    [factList([["Format", `${formatLabel(group.format)} group`]]), attributeList(group.attributes)],
  );
}

/** `/browse/<mount>/<path>`. */
export async function servePage(exchange: Exchange, target: Target): Promise<Response> {
  const { mount, source, path, prefix } = target;
  const node = await source.node(path, { signal: exchange.signal });
  const content = node?.kind === "array"
    ? await arrayContent(exchange, target, node)
    : await folderContent(exchange, target, node);
  const trail = [...ancestorsOf(path), path].map((place): [string, string?] => [
    nameOf(place) || mount.name,
    place !== path && place.length >= prefix.length
      ? linksFor(exchange, mount.name).to("browse", place)
      : undefined,
  ]);
  return respondWithPage(exchange, { title: nameOf(path) || mount.name, trail, content });
}

/** `/`: the mounts that the caller may see. It reads none of them. */
export async function serveHome(exchange: Exchange): Promise<Response> {
  const items = (await visibleMounts(exchange)).map(({ name, prefix }) => {
    const links = linksFor(exchange, name);
    return markup`<li><a href="${links.to("browse", prefix)}">${name}${prefix && `/${prefix}`}</a>
<small>${links.url("v3", prefix)}</small></li>`;
  });
  const content = items.length > 0
    ? markup`<ul class="tree">${items}</ul>`
    : markup`<p>No mount is public. With a token, open <code>/t/&lt;token&gt;/</code>.</p>`;
  return respondWithPage(exchange, { title: "Mounts", trail: [], content });
}
