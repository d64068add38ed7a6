import { openArray } from "../../src/mod.ts";
import { MemoryStore } from "../../src/stores/memory.ts";
import { expect, rejects, test } from "../harness/mod.ts";
import { putArray, watch } from "./model_array.ts";

test("a time-out stops a read from a store that never waits, or never answers", async () => {
  const layout = { shape: [2 ** 27], grid: [1], dataType: "uint8" };
  const store = await putArray(new MemoryStore(), "a", layout);
  const stalled = watch(
    store,
    (key) => key === "a/zarr.json" ? store.get(key) : new Promise(() => {}),
  );
  for (const each of [store, stalled]) {
    const array = await openArray(each, "a");
    const controller = new AbortController();
    const reason = new Error("too slow");
    setTimeout(() => controller.abort(reason), 5);
    expect(await rejects(array.get(null, { signal: controller.signal }), Error)).to.equal(reason);
  }
});
