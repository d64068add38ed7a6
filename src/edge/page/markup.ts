import { html as template } from "hono/html";
import type { HtmlEscapedString } from "hono/utils/html";

export type Markup = HtmlEscapedString;

/** A template that escapes every value but other markup. No value here is ever a promise. */
export const markup = template as (text: TemplateStringsArray, ...values: unknown[]) => Markup;
