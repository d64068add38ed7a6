import { isJsonObject, type JsonObject } from "../../format/json_value.ts";
import { filterJson, mergeJson } from "../../format/merge_json.ts";
import type { NodeMetadata } from "../../format/metadata.ts";
import type { AbortOptions } from "../../stores/store.ts";
import { describeValue } from "../../support/describe_value.ts";
import type { NodeHandle } from "./read_node.ts";
import { refuseWrite } from "./to_elements.ts";
import { updateNode } from "./update_node.ts";

/** The attributes without those that are `undefined`, once they are known to be a plain object. */
export function checkedAttributes(path: string, ...layers: readonly unknown[]): JsonObject {
  const merged = mergeJson(
    ...layers.map((layer) =>
      isJsonObject(layer) && Object.prototype.toString.call(layer) === "[object Object]"
        ? layer
        : refuseWrite({ path }, `attributes are a plain object, received ${describeValue(layer)}`)
    ),
  );
  return filterJson(merged, (name) => merged[name] !== undefined);
}

/** Sets the attributes that `changes` names, and removes those that it gives as `undefined`. */
export function updateAttributes<Node extends NodeMetadata>(
  handle: NodeHandle<Node>,
  changes: unknown,
  { signal }: AbortOptions = {},
): Promise<Node> {
  return updateNode(handle, (current) => ({
    ...current,
    attributes: checkedAttributes(handle.path, current.attributes, changes),
  }), { signal });
}
