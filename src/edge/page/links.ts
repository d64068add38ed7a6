import { joinKey } from "../../support/keys.ts";
import { encodePath } from "../../support/percent_encoding.ts";

/** Makes the URLs of one mount. `base` holds the token, if the page was reached with one. */
export class Links {
  constructor(readonly origin: string, readonly base: string, readonly mount: string) {}

  /** A path on this server. What is left unescaped is safe inside any snippet's quotes. */
  to(route: string, path: string): string {
    return `${this.base}/${route}/${encodePath(joinKey(this.mount, path).toWellFormed())}`;
  }

  url(route: string, path: string): string {
    return this.origin + this.to(route, path);
  }
}
