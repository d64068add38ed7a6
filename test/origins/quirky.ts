// A web server with the quirks and faults of real ones, on bare TCP so that it can break the rules.
//
// `POST /<site>` with `{ objects, quirks, faults }` sets a site up or changes it. `GET /<site>` gives
// its log. Its objects are at `/<site>/<key>`. Each request uses up one of `faults`.
import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import { Buffer } from "node:buffer";
import { createServer } from "node:net";

const sites = new Map();
const tagOf = (bytes) => createHash("md5").update(bytes).digest("hex");

function administer({ method, body }, site, elsewhere) {
  if (method === "POST") {
    const { objects = {}, modified = 1e12, ...settings } = JSON.parse(body);
    for (const [key, base64] of Object.entries(objects)) {
      site.objects.set(key, { bytes: Buffer.from(base64, "base64"), modified });
    }
    Object.assign(site, settings);
  }
  return { status: 200, body: JSON.stringify({ log: site.log, peak: site.peak, elsewhere }) };
}

function listing(site, folder, query) {
  const names = [...site.objects.keys()].filter((key) => key.startsWith(folder))
    .map((key) => key.slice(folder.length).replace(/\/.*/, "/"));
  const all = [...new Set(names)];
  const start = Number(query.get("continuation-token"));
  const entries = all.slice(start, start + 5).map((name) =>
    name.endsWith("/")
      ? `<CommonPrefixes><Prefix>${encodeURIComponent(name)}</Prefix></CommonPrefixes>`
      : `<Contents><Key>${encodeURIComponent(name)}</Key></Contents>`
  );
  const body = `<ListBucketResult><EncodingType>url</EncodingType>${entries.join("")}` +
    `<IsTruncated>${start + 5 < all.length}</IsTruncated>` +
    `<NextContinuationToken>${start + 5}</NextContinuationToken></ListBucketResult>`;
  return { status: 200, body };
}

function change({ method, headers, body }, site, key) {
  const old = site.objects.get(key);
  const matches = !headers["if-match"] || (old && headers["if-match"] === `"${tagOf(old.bytes)}"`);
  if (!matches || (old && headers["if-none-match"])) return { status: 412 };
  if (method === "DELETE") return { status: site.objects.delete(key) ? 204 : 404 };
  site.objects.set(key, { bytes: body, modified: Date.now() });
  return { status: 201, headers: { etag: `"${tagOf(body)}"` } };
}

function read({ method, headers: asked }, { bytes, modified }, has) {
  if (method === "HEAD" && has("no HEAD")) return { status: 405 };
  if (method === "HEAD" && has("no route for HEAD")) return { status: 404 };
  const headers = { date: new Date().toUTCString(), "content-type": "application/octet-stream" };
  if (!has("no ETag")) headers.etag = `${has("weak ETag") ? "W/" : ""}"${tagOf(bytes)}"`;
  if (!has("no date")) headers["last-modified"] = new Date(modified).toUTCString();
  const fails = asked["if-match"] && (asked["if-match"] !== headers.etag || has("weak ETag"));
  if (fails && !has("ignores If-Match")) return { status: 412 };
  const accepts = has("gzip on request") && !asked.range && /gzip/.test(asked["accept-encoding"]);
  if (has("gzip") || accepts) [bytes, headers["content-encoding"]] = [gzipSync(bytes), "gzip"];
  if (has("cuts its gzip")) bytes = bytes.subarray(0, -12);
  const [, from, to] = /^bytes=(\d*)-(\d*)$/.exec(asked.range) ?? [];
  if (from === undefined || has("ignores Range")) return { status: 200, headers, body: bytes };
  if (from === "" && has("no suffix")) return { status: 400 };
  let start = from === "" ? Math.max(0, bytes.length - to) : +from;
  const end = from === "" || to === "" ? bytes.length : Math.min(+to + 1, bytes.length);
  if (start >= bytes.length) return { status: 416 };
  if (has("widens ranges")) start -= start % 4;
  if (has("shifts ranges")) start++;
  headers["content-range"] = `bytes ${start}-${end - 1}/${has("no total") ? "*" : bytes.length}`;
  return { status: 206, headers, body: bytes.subarray(start, end) };
}

function answer(request, site, key, query) {
  const has = (quirk) => site.quirks.includes(quirk);
  if (request.method === "PUT" || request.method === "DELETE") return change(request, site, key);
  if (query.has("list-type")) return listing(site, key, query);
  if (site.objects.has(key)) return read(request, site.objects.get(key), has);
  if (key === "" || key.endsWith("/")) return { status: 200, body: "<h1>Index</h1>" };
  const isFolder = [...site.objects.keys()].some((each) => each.startsWith(`${key}/`));
  if (isFolder) return { status: 301, headers: { location: `${key.split("/").pop()}/` } };
  return { status: 404 };
}

function send(socket, method, { status, headers, body = "" }, { chunked, fault } = {}) {
  const bytes = Buffer.from(body);
  const framing = chunked ? { "transfer-encoding": "chunked" } : { "content-length": bytes.length };
  const all = { ...framing, "access-control-allow-origin": "*", connection: "close", ...headers };
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  socket.write(`HTTP/1.1 ${status} -\r\n${lines.join("")}\r\n`);
  if (method === "HEAD") return socket.end();
  if (chunked && bytes.length > 0) socket.write(`${bytes.length.toString(16)}\r\n`);
  if (fault === "stall body") return socket.write(bytes.subarray(0, bytes.length / 2));
  if (fault === "cut body") return socket.end(bytes.subarray(0, bytes.length / 2));
  socket.write(bytes);
  socket.end(chunked ? `${bytes.length > 0 ? "\r\n" : ""}0\r\n\r\n` : "");
}

async function handle(socket, request, elsewhere) {
  const url = new URL(request.target, "http://origin");
  const [, name, ...path] = url.pathname.split("/");
  if (!sites.has(name)) {
    sites.set(name, { objects: new Map(), quirks: [], faults: [], log: [], open: 0, peak: 0 });
  }
  const site = sites.get(name);
  const { method, headers } = request;
  if (path.length === 0) return send(socket, method, administer(request, site, elsewhere));
  site.log.push({ method, target: request.target, headers, time: Date.now() });
  const fault = site.faults.shift();
  if (fault === "stall") return;
  if (fault === "hang up") return socket.destroy();
  if (fault?.status) return send(socket, method, fault);
  site.peak = Math.max(site.peak, ++site.open);
  if (site.delay) await new Promise((resolve) => setTimeout(resolve, site.delay));
  site.open--;
  const response = answer(request, site, decodeURIComponent(path.join("/")), url.searchParams);
  if (fault === "lose answer") return socket.destroy();
  const chunked = site.quirks.includes("chunked") && response.status !== 204;
  send(socket, method, response, { chunked, fault });
}

function listen(sockets, elsewhere) {
  const server = createServer((socket) => {
    sockets.add(socket);
    let received = Buffer.alloc(0);
    socket.on("error", () => {}).on("close", () => sockets.delete(socket)).on("data", (piece) => {
      received = Buffer.concat([received, piece]);
      const end = received.indexOf("\r\n\r\n");
      if (end < 0) return;
      const [first, ...lines] = received.subarray(0, end).toString().split("\r\n");
      const [method, target] = first.split(" ");
      const fields = lines.map((line) => /(.*?): *(.*)/.exec(line));
      const headers = Object.fromEntries(
        fields.map(([, name, text]) => [name.toLowerCase(), text]),
      );
      const body = received.subarray(end + 4);
      if (body.length < (headers["content-length"] ?? 0)) return;
      handle(socket, { method, target, headers, body }, elsewhere);
    });
  });
  return new Promise((resolve) => server.listen(0, "127.0.0.1", () => resolve(server)));
}

export async function start() {
  const sockets = new Set();
  const urlOf = (server) => `http://127.0.0.1:${server.address().port}`;
  // The same sites on another port, which is another origin.
  const second = await listen(sockets);
  const first = await listen(sockets, urlOf(second));
  const close = () => {
    for (const socket of sockets) socket.destroy();
    for (const server of [first, second]) server.close();
  };
  return { url: urlOf(first), close };
}
