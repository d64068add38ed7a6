/** Makes the URLs of one mount. `base` holds the token, if the page was reached with one. */
export class Links {
  constructor(readonly origin: string, readonly base: string, readonly mount: string) {}

  /** A path on this server. What is left unescaped is safe inside any snippet's quotes. */
  to(route: string, path: string): string {
    const names = [this.mount, ...path === "" ? [] : path.split("/")].map((name) =>
      encodeURIComponent(name.toWellFormed())
        .replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`)
    );
    return `${this.base}/${route}/${names.join("/")}`;
  }

  url(route: string, path: string): string {
    return this.origin + this.to(route, path);
  }
}
