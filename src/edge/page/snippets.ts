import type { NodeMetadata } from "../../format/metadata.ts";
import type { Links } from "./links.ts";
import { type Markup, markup } from "./markup.ts";

/** `group` is the path of the group that xarray should open, if the caller may see one. */
function snippetsFor(
  links: Links,
  path: string,
  node: NodeMetadata,
  group?: string,
): [string, string][] {
  const [v3, v2] = [links.url("v3", path), links.url("v2", path)];
  const { kind } = node;
  const corner = kind === "array"
    ? node.shape.map((_, i, all) => i < all.length - 1 ? "0" : ":10")
    : [];
  const curl = kind === "array"
    ? `${links.url("slice", path)}?select=${corner}`
    : `${v3}/zarr.json`;
  const snippets = {
    "xarray": group !== undefined &&
      `import xarray as xr\n\nds = xr.open_zarr("${links.url("v3", group)}")`,
    "zarr-python": `import zarr\n\n${kind} = zarr.open_${kind}("${v3}", mode="r")`,
    "zarrita": `import * as zarr from "zarrita";\n\nconst store = new zarr.FetchStore("${v3}");\n` +
      `const ${kind} = await zarr.open(store, { kind: "${kind}" });`,
    "GDAL": `gdalmdiminfo 'ZARR:"/vsicurl/${v2}"'`,
    "neuroglancer": `zarr3://${v3}/`,
    "curl": `curl '${curl}'`,
  };
  return Object.entries(snippets).filter((entry): entry is [string, string] => entry[1] !== false);
}

function copyable(name: string, text: string): Markup {
  return markup`<div class="snippet"><pre tabindex="0">${text}</pre><button type="button" aria-label="Copy: ${name}">Copy</button></div>`;
}

export function snippets(links: Links, path: string, node: NodeMetadata, group?: string): Markup {
  const urls = [["Zarr v3", "v3"], ["Zarr v2", "v2"], ["As stored", "raw"]]
    .map(([name, route]) =>
      markup`<small>${name}</small>${copyable(name, links.url(route, path))}`
    );
  const clients = snippetsFor(links, path, node, group).map(([name, text]) =>
    markup`<details name="client"><summary>${name}</summary>${copyable(name, text)}</details>`
  );
  return markup`<h2>Open it</h2>${urls}${clients}`;
}
