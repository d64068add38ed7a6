import { R2Store } from "../../../src/stores/r2.ts";
import { createShared, lostWrites, writeAsRival } from "./rivals.ts";

export default {
  async fetch(request, { BUCKET }) {
    const store = new R2Store(BUCKET);
    const task = new URL(request.url).pathname.slice(1);
    if (task === "lost") return Response.json(await lostWrites(store));
    await (task === "create" ? createShared(store) : writeAsRival(store, Number(task)));
    return Response.json("done");
  },
};
