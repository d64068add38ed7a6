import { Field } from "../field.ts";
import { isJsonObject, type JsonValue } from "../json_value.ts";

/** Reads `"name"` or `{ "name", "configuration" }`, the form of every Zarr v3 extension point. */
export function readExtension(field: Field): { name: string; configuration: Field } {
  if (typeof field.value === "string") {
    return {
      name: field.value,
      configuration: new Field(undefined, field.key, `${field.name}.configuration`),
    };
  }
  if (!isJsonObject(field.value)) field.invalid('a name, or an object with a "name"');
  return { name: field.member("name").string(), configuration: field.member("configuration") };
}

/** Whether a reader that does not know this extension may go on without it. */
export function isOptional(extension: JsonValue | undefined): boolean {
  return isJsonObject(extension) && extension.must_understand === false;
}
