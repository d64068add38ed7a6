// `/drop` starts a read and answers without waiting for it, so that workerd drops the read.
import { HttpStore } from "../../src/stores/http.ts";

let store;

export default {
  async fetch(request, { ORIGIN }) {
    store ??= new HttpStore(ORIGIN, { concurrency: 1, timeout: 600_000 });
    const head = store.head("a");
    return new Response(request.url.endsWith("/drop") ? "dropped" : `${(await head).size}`);
  },
};
