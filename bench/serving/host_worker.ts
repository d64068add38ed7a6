import type { Handler } from "../../src/edge/mod.ts";
import { FileStore } from "../../src/stores/file.ts";
import { contendersFor } from "./contenders.ts";

let handler: Handler | undefined;

export default {
  fetch(request: Request, { FOLDER }: { FOLDER: string }): Promise<Response> {
    return (handler ??= contendersFor(new FileStore(FOLDER)))(request);
  },
};
