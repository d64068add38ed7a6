// unstorage takes "/", "\" and ":" for one another, cuts at "?" and hides names that end in "$",
// and a driver's file system may ignore case. So all but a few characters are escaped.
import { encodeHex, utf8 } from "../../support/bytes.ts";

const OBJECTS = "objects:";
/** Keeps the object `a` apart from the folder of `a/b`, in drivers that use files. */
const ENDING = ".v";

/** What the names of the records below `prefix` start with. */
export function baseName(prefix: string): string {
  const escape = (text: string): string => encodeHex(utf8(text)).replace(/../g, "~$&");
  return OBJECTS + prefix.replace(/[^a-z\d_/-]+/g, escape).replaceAll("/", ":");
}

export function recordName(key: string): string {
  return baseName(key) + ENDING;
}

export function partName(id: string, part: number): string {
  return `parts:${id}:${part}`;
}

/** The key that a record is for, or `undefined` if the name is not that of a record. */
export function keyOfName(name: string): string | undefined {
  const escaped = name.slice(OBJECTS.length, -ENDING.length);
  try {
    const key = decodeURIComponent(escaped.replaceAll("~", "%").replaceAll(":", "/"));
    return recordName(key) === name ? key : undefined;
  } catch {
    return undefined;
  }
}
