/** Whether this is the runtime of Cloudflare Workers. */
export function isWorkerd(): boolean {
  return globalThis.navigator?.userAgent === "Cloudflare-Workers";
}
