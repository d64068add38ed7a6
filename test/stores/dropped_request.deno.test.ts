import { utf8 } from "../../src/support/bytes.ts";
import { expect, test } from "../harness/mod.ts";
import { startWorkerd } from "../harness/workerd.ts";
import { openSite } from "./site.ts";

test("on workerd, requests that end early leave no slot held and no waiter in the way", async () => {
  const site = await openSite({ objects: { a: utf8("abc") }, delay: 300 });
  const bindings = { ORIGIN: site.url };
  const worker = await startWorkerd("test/stores/dropped_request_worker.ts", { bindings });
  try {
    const ask = async (path) => (await fetch(worker.url + path)).text();
    for (let i = 0; i < 3; i++) await ask("/drop");
    expect(await Promise.all([ask("/"), ask("/"), ask("/")])).to.eql(["3", "3", "3"]);
  } finally {
    await worker.close();
  }
});
