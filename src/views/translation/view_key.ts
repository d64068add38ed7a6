/** What a view's key names: a node's metadata file, or an array's chunk. */
export type ViewKey =
  | { readonly path: string; readonly file: string }
  | { readonly path: string; readonly chunk: string };

const KEY_FORMS = {
  3: /^(?:(.*)\/)?(?:(zarr\.json)|(c(?:\/\d+)*))$/s,
  2: /^(?:(.*)\/)?(?:(\.z(?:array|group|attrs|metadata))|(\d+(?:\.\d+)*))$/s,
};

/** A view's keys have one form each, so a key names its node with no look-up. */
export function parseViewKey(key: string, format: 3 | 2): ViewKey | undefined {
  const match = KEY_FORMS[format].exec(key);
  if (!match) return undefined;
  const path = match[1] ?? "";
  return match[2] ? { path, file: match[2] } : { path, chunk: match[3] };
}
