import { InvalidArgumentError } from "../../errors.ts";
import { describeValue } from "../../support/describe_value.ts";
import { type Index, slice } from "./selection.ts";

const INTEGER = /^[+-]?\d+$/;

function refuse(text: string, expected: string): never {
  throw new InvalidArgumentError(
    `Cannot parse the selection: expected ${expected}, received ${describeValue(text)}`,
  );
}

/** Splits at the commas outside brackets. As in Python, a last comma is allowed. */
function splitItems(text: string): string[] {
  const items: string[] = [];
  let start = 0;
  for (let i = 0, depth = 0; i < text.length; i++) {
    if (text[i] === "[") depth++;
    else if (text[i] === "]") depth--;
    else if (text[i] === "," && depth === 0) {
      items.push(text.slice(start, i).trim());
      start = i + 1;
    }
  }
  const last = text.slice(start).trim();
  return last === "" ? items : [...items, last];
}

function parseInteger(text: string): number {
  if (!INTEGER.test(text) || !Number.isFinite(Number(text))) refuse(text, "an integer");
  return Number(text);
}

function parseList(text: string): Index {
  const items = splitItems(text);
  if (items.length > 0 && items.every((item) => /^(true|false)$/i.test(item))) {
    return items.map((item) => item.toLowerCase() === "true");
  }
  return items.map(parseInteger);
}

function parseIndex(text: string): Index {
  if (text === "...") return text;
  if (INTEGER.test(text)) return parseInteger(text);
  if (text.startsWith("[") && text.endsWith("]")) return parseList(text.slice(1, -1));
  const bounds = text.split(":").map((bound) => bound.trim());
  if (bounds.length < 2 || bounds.length > 3) {
    refuse(text, 'an integer, start:stop:step, a list such as [1,2] or "..."');
  }
  const [start, stop, step] = bounds.map((bound) => bound === "" ? null : parseInteger(bound));
  return slice(start, stop, step);
}

/** Parses what NumPy takes between brackets, such as `0,10:20,::2`. No text selects everything. */
export function parseSelection(text: string): Index[] {
  return splitItems(text).map(parseIndex);
}
