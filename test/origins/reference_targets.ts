// Every path is a file that holds its own path and the credentials that came with the request,
// except that `…/to-HEX` redirects to the address that HEX spells.
export function start() {
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request) => {
    const { pathname, search } = new URL(request.url);
    const hex = /\/to-(\w+)$/.exec(pathname)?.[1];
    if (hex) {
      const location = new TextDecoder().decode(Uint8Array.fromHex(hex));
      return new Response(null, { status: 302, headers: { location } });
    }
    if (
      pathname.endsWith("/.zrefs") || pathname.endsWith("/.zmetadata") || pathname.endsWith("/gone")
    ) {
      return new Response(null, { status: 404 });
    }
    const refs = /\/refs-(\w+)\.json$/.exec(pathname)?.[1];
    const text = `${pathname}${search} ${request.headers.get("authorization")}`;
    return new Response(refs ? Uint8Array.fromHex(refs) : text);
  });
  return { url: `http://127.0.0.1:${server.addr.port}`, close: () => server.shutdown() };
}
