import type { JsonObject } from "../../format/json_value.ts";
import { stringifyJson } from "../../format/stringify_json.ts";
import { type Markup, markup } from "./markup.ts";

const MAX_ATTRIBUTES = 200;
const MAX_CHARACTERS = 5000;

export function factList(facts: readonly (readonly [label: string, value: string])[]): Markup {
  return markup`<dl>${
    facts.map(([label, value]) => markup`<dt>${label}</dt><dd>${value}</dd>`)
  }</dl>`;
}

export function attributeList(attributes: JsonObject): Markup | undefined {
  const entries = Object.entries(attributes);
  if (entries.length === 0) return undefined;
  const facts = entries.slice(0, MAX_ATTRIBUTES).map(([name, value]): [string, string] => {
    const line = typeof value === "string" ? value : stringifyJson(value);
    const text = typeof value === "object" && line.length > 80 ? stringifyJson(value, 1) : line;
    return [name, text.length > MAX_CHARACTERS ? `${text.slice(0, MAX_CHARACTERS)}…` : text];
  });
  if (entries.length > facts.length) facts.push(["…", `${entries.length - facts.length} more`]);
  return markup`<h2>Attributes</h2>${factList(facts)}`;
}
