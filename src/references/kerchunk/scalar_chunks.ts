import { isJsonObject } from "../../format/json_value.ts";
import { parseJson } from "../../format/parse_json.ts";
import { checkReferenceKey, type Reference } from "../reference.ts";

/** VirtualiZarr gives the one chunk of a 0-d array the key `name/`, where Zarr has `name/0`. */
export class ScalarChunks {
  readonly #respelled = new Set<string>();
  readonly #scalars = new Set<string>();

  respell(reference: Reference): Reference {
    const { key } = reference;
    if (key.endsWith("/.zarray") && "data" in reference) {
      const document = parseJson(reference.data, key);
      const shape = isJsonObject(document) && document.shape;
      const prefix = key.slice(0, -".zarray".length);
      if (Array.isArray(shape) && shape.length === 0) this.#scalars.add(prefix);
    }
    if (!key.endsWith("/")) return reference;
    this.#respelled.add(key);
    return { ...reference, key: `${key}0` };
  }

  /** Metadata may come after the chunk, so any other such key is refused only at the end. */
  check(): void {
    for (const key of this.#respelled.difference(this.#scalars)) checkReferenceKey(key);
  }
}
