import { MemoryStore } from "../../src/stores/memory.ts";
import { withPrefix } from "../../src/stores/with_prefix.ts";
import { utf8 } from "../../src/support/bytes.ts";
import { expect, test } from "../harness/mod.ts";
import { filled, readContract, textAt, writeContract } from "./contract.ts";

const openMemory = (objects) => filled(new MemoryStore(), objects);
readContract("MemoryStore", openMemory);
writeContract("MemoryStore", openMemory);

async function openPrefixed(objects) {
  const outer = await openMemory({ top: utf8("outside"), "in/sider": utf8("outside") });
  return filled(withPrefix(outer, "/in/side/"), objects);
}
readContract("withPrefix", openPrefixed);
writeContract("withPrefix", openPrefixed);

test("withPrefix can do what its store can, and no more", () => {
  expect(withPrefix(new MemoryStore(), "a").atomic).to.eql({ put: true, delete: true });
  const readOnly = withPrefix({ get() {}, head() {} }, "a");
  expect([readOnly.list, readOnly.put, readOnly.delete]).to.eql([undefined, undefined, undefined]);
});

test("withPrefix gives one snapshot for each of its store's", async () => {
  let current = await openMemory({ "a/b": utf8("old") });
  const store = withPrefix({ snapshot: () => Promise.resolve(current) }, "a");
  const old = await store.snapshot();
  expect(await store.snapshot()).to.equal(old);
  current = await openMemory({ "a/b": utf8("new") });
  expect([await textAt(old, "b"), await textAt(await store.snapshot(), "b")]).to.eql([
    "old",
    "new",
  ]);
});
