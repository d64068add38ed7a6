/** Escapes all but the unreserved characters, as SigV4 requires and every server accepts. */
export function encodeComponent(text: string): string {
  return encodeURIComponent(text)
    .replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

/** As `encodeComponent`, but slashes stay. */
export function encodePath(path: string): string {
  return encodeComponent(path).replaceAll("%2F", "/");
}
