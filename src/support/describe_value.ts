const MAX_LENGTH = 60;

/** Any value that a caller passed, short enough for an error message. */
export function describeValue(value: unknown): string {
  let text: string;
  if (typeof value === "string") text = JSON.stringify(value.slice(0, MAX_LENGTH));
  else if (typeof value === "bigint") text = `${value}n`;
  else if (Array.isArray(value)) {
    const items = value.slice(0, MAX_LENGTH);
    text = `[${items.map((item) => Array.isArray(item) ? "[…]" : describeValue(item)).join(", ")}]`;
  } else if (value instanceof Object || (typeof value === "object" && value !== null)) {
    text = `a value of type ${value.constructor?.name ?? "Object"}`;
  } else text = String(value);
  return text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH)}…` : text;
}
