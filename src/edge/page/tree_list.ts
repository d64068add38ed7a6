import { arraySummary } from "../../array/describe_array.ts";
import { nodeOf, type Tree } from "../../array/read_tree.ts";
import { ZarrError } from "../../errors.ts";
import type { Links } from "./links.ts";
import { type Markup, markup } from "./markup.ts";

function note(tree: Tree): Markup | undefined {
  const { content } = tree;
  if (content instanceof ZarrError) return markup`<small class="fault">${content.message}</small>`;
  if (content === "unread") return undefined;
  const node = nodeOf(tree);
  return markup`<small>${
    node?.kind === "array" ? arraySummary(node) : node?.kind ?? "folder"
  }</small>`;
}

export function treeList(tree: Tree, links: Links): Markup | undefined {
  if (tree.children.length === 0 && !tree.incomplete) return undefined;
  const items = tree.children.map((child) =>
    markup`<li><a href="${links.to("browse", child.path)}">${child.name}</a> ${note(child)}${
      treeList(child, links)
    }</li>`
  );
  const rest = tree.incomplete && markup`<li><small>${tree.incomplete}</small></li>`;
  return markup`<ul class="tree">${items}${rest}</ul>`;
}
