import type { NodeMetadata } from "../../format/metadata.ts";
import { nameOf } from "../../support/keys.ts";
import type { Links } from "./links.ts";
import { type Markup, markup } from "./markup.ts";

/**
 * Given an array's own URL, GDAL looks for coordinates in every folder above it, so it is better
 * given the group. But it does not escape the name that it then appends.
 */
function gdalCommand(links: Links, path: string, group = path): string {
  const open = (at: string): string => `gdalmdiminfo 'ZARR:"/vsicurl/${links.url("v2", at)}"'`;
  const name = nameOf(path);
  return group !== path && /^[\w.-]+$/.test(name) ? `${open(group)} -array /${name}` : open(path);
}

/** xarray needs a name for every dimension. */
function suitsXarray(node: NodeMetadata): boolean {
  return node.kind === "group" || node.shape.every((_, i) => node.dimensionNames?.[i]);
}

/** The only groups that neuroglancer opens are OME-Zarr images. */
function suitsNeuroglancer({ kind, attributes }: NodeMetadata): boolean {
  return kind === "array" || "ome" in attributes || "multiscales" in attributes;
}

/** `group` is the path of the node's group or of the node itself, if the caller may see one. */
function snippetsFor(
  links: Links,
  path: string,
  node: NodeMetadata,
  group: string | undefined,
  members: readonly NodeMetadata[],
): [string, string][] {
  const v3 = links.url("v3", path);
  const { kind } = node;
  const corner = kind === "array"
    ? node.shape.map((_, i, all) => i < all.length - 1 ? "0" : ":10")
    : [];
  const curl = kind === "array"
    ? `${links.url("slice", path)}?select=${corner}`
    : `${v3}/zarr.json`;
  const snippets = {
    "xarray": group !== undefined && [node, ...members].every(suitsXarray) &&
      `import xarray as xr\n\nds = xr.open_zarr("${links.url("v3", group)}")`,
    "zarr-python": `import zarr\n\n${kind} = zarr.open_${kind}("${v3}", mode="r")`,
    "zarrita": `import * as zarr from "zarrita";\n\nconst store = new zarr.FetchStore("${v3}");\n` +
      `const ${kind} = await zarr.open(store, { kind: "${kind}" });`,
    "GDAL": gdalCommand(links, path, group),
    "neuroglancer": suitsNeuroglancer(node) &&
      // The views leave OME attributes as they are, and each OME version goes with one of Zarr.
      ("multiscales" in node.attributes ? `${links.url("v2", path)}/|zarr2:` : `${v3}/|zarr3:`),
    "curl": `curl '${curl}'`,
  };
  return Object.entries(snippets).filter((entry): entry is [string, string] => entry[1] !== false);
}

function copyable(name: string, text: string): Markup {
  return markup`<div class="snippet"><pre tabindex="0">${text}</pre><button type="button" aria-label="Copy: ${name}">Copy</button></div>`;
}

/** `members` are those of a group's own that are known. */
export function snippets(
  links: Links,
  path: string,
  node: NodeMetadata,
  group?: string,
  members: readonly NodeMetadata[] = [],
): Markup {
  const urls = [["Zarr v3", "v3"], ["Zarr v2", "v2"], ["As stored", "raw"]]
    .map(([name, route]) =>
      markup`<small>${name}</small>${copyable(name, links.url(route, path))}`
    );
  const clients = snippetsFor(links, path, node, group, members).map(([name, text]) =>
    markup`<details name="client"><summary>${name}</summary>${copyable(name, text)}</details>`
  );
  return markup`<h2>Open it</h2>${urls}${clients}`;
}
