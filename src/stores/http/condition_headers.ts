import { UnsupportedError } from "../../errors.ts";
import type { PutOptions } from "../store.ts";
import { isOriginEtag } from "./versions.ts";

export function conditionHeaders(key: string, options: PutOptions): Record<string, string> {
  const { ifMatch, ifAbsent } = options;
  const headers: Record<string, string> = ifAbsent ? { "if-none-match": "*" } : {};
  if (ifMatch === undefined) return headers;
  if (isOriginEtag(ifMatch)) return { ...headers, "if-match": `"${ifMatch}"` };
  throw new UnsupportedError(
    `Cannot change "${key}" on a condition: "${ifMatch}" is not a strong ETag of the origin`,
    { key },
  );
}
