import { delay } from "../../src/support/backoff.ts";
import { forEachConcurrently } from "../../src/support/for_each_concurrently.ts";
import { Lru } from "../../src/support/lru.ts";
import { expect, rejects, test } from "../harness/mod.ts";

test("an Lru drops what was used longest ago, and keeps within its bytes", () => {
  const lru = new Lru(2500);
  lru.set("a", 1, 1000);
  lru.set("b", 2, 1000);
  lru.get("a");
  lru.set("c", 3, 1000);
  lru.set("huge", 4, 5000);
  expect(["a", "b", "c", "huge"].map((key) => lru.get(key))).to.eql([1, undefined, 3, undefined]);
  expect(lru.bytes).to.be.within(2000, 2500);
});

test("forEachConcurrently keeps to its limit, and ends its tasks before it throws", async () => {
  let [running, most, started] = [0, 0, 0];
  const work = forEachConcurrently(Array(100).keys(), 3, async (item) => {
    started++;
    most = Math.max(most, ++running);
    await delay(1);
    running--;
    if (item === 10) throw new RangeError("ten");
  });
  await rejects(work, RangeError, "ten");
  expect([running, most]).to.eql([0, 3]);
  expect(started).to.be.below(20);
});

test("sibling LRUs have keys of their own, and evict each other's oldest entries", () => {
  const first = new Lru(2500);
  const second = first.sibling();
  first.set("a", 1, 1000);
  second.set("a", 2, 1000);
  expect([second.get("a"), first.get("a")]).to.eql([2, 1]);
  first.set("b", 3, 1000);
  expect([second.get("a"), first.get("a"), first.get("b")]).to.eql([undefined, 1, 3]);
  first.delete("a");
  first.delete("b");
  expect(second.bytes).to.equal(0);
});
