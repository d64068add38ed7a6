// Hands the corpus to runtimes that have no file system: `?under=PATH` gives every file there.
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { corpusFolder } from "../harness/project.ts";

export function start() {
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request) => {
    if (!existsSync(corpusFolder)) return new Response(null, { status: 404 });
    const under = new URL(request.url).searchParams.get("under");
    const top = join(corpusFolder, under);
    const names = statSync(top).isFile() ? [""] : readdirSync(top, { recursive: true });
    const files = names.filter((name) => statSync(join(top, name)).isFile())
      .map((name) => [join(under, name), readFileSync(join(top, name)).toString("base64")]);
    return Response.json(files);
  });
  return { url: `http://127.0.0.1:${server.addr.port}`, close: () => server.shutdown() };
}
