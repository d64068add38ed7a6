import { flatten, readTree, type Tree, type TreeOptions } from "../array/read_tree.ts";
import { NotFoundError } from "../errors.ts";
import type { Store } from "../stores/store.ts";
import { normalizePath } from "../support/keys.ts";
import type { Arguments } from "./command.ts";

/** The tree at a command's `SOURCE [PATH]`, which must hold something. */
export async function findNodes(
  store: Store,
  args: Arguments,
  options?: TreeOptions,
): Promise<Tree> {
  const [source, path = ""] = args.positionals;
  const tree = await readTree(store, normalizePath(path), options);
  for (const node of flatten(tree)) {
    node.incomplete &&=
      `${node.incomplete}. Give an array's PATH, or consolidate the group's metadata`;
  }
  if (flatten(tree).some(({ content }) => content !== "folder")) return tree;
  throw new NotFoundError(
    path === ""
      ? "No Zarr or N5 is in the source: give the folder that holds zarr.json, .zgroup, .zarray or attributes.json"
      : `No array or group is at "${path}": list what there is with "zarr-edge info ${
        source.replace(/\?.*|(?<=\/\/)[^/]*@/g, "")
      }"`,
  );
}
