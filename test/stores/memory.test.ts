import { MemoryStore } from "../../src/stores/memory.ts";
import { withPrefix } from "../../src/stores/with_prefix.ts";
import { utf8 } from "../../src/support/bytes.ts";
import { expect, test } from "../harness/mod.ts";
import { filled, readContract, writeContract } from "./contract.ts";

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
