/** The paths above a node, from the root down. */
export function ancestorsOf(path: string): string[] {
  const names = path === "" ? [] : path.split("/");
  return names.map((_, depth) => names.slice(0, depth).join("/"));
}
