// What every Store must do. `open(objects)` gives a store that holds exactly `objects`, or
// `{ store, close }`.
import {
  InvalidArgumentError,
  PreconditionError,
  StoreError,
  UnsatisfiableRangeError,
} from "../../src/errors.ts";
import { equalBytes, utf8 } from "../../src/support/bytes.ts";
import { toBytes } from "../../src/support/streams.ts";
import { expect, rejects, test } from "../harness/mod.ts";

/** Bytes with no short period, so that a read from the wrong offset shows. */
export function pattern(length, seed = 1) {
  const bytes = new Uint8Array(length);
  for (let i = 0; i < length; i++) {
    seed = Math.imul(seed, 1664525) + 1013904223;
    bytes[i] = seed >>> 24;
  }
  return bytes;
}

export function expectBytes(actual, expected) {
  expect(actual.length).to.equal(expected.length);
  expect(equalBytes(actual, expected), "the bytes are equal").to.equal(true);
}

export async function textAt(store, key, options) {
  const object = await store.get(key, options);
  return object && new TextDecoder().decode(await object.bytes());
}

export async function namesIn(store, prefix) {
  const entries = await Array.fromAsync(store.list(prefix));
  return entries.map(({ key, kind }) => kind === "prefix" ? `${key}/` : key).sort();
}

/** Writes `objects` into `store`, and returns it. */
export async function filled(store, objects) {
  for (const [key, bytes] of Object.entries(objects)) await store.put(key, bytes);
  return store;
}

const ODD_KEYS = [
  "odd/a b",
  "odd/a+b",
  "odd/a%20b",
  "odd/a:b",
  "odd/a?b=c#d",
  "odd/<a>&amp;'\"",
  "odd/end$",
  "odd/%2e%2e",
  "odd/..a..",
  "odd/é日本😀",
  "odd/~(a)*!",
  "odd/__proto__",
];
const BAD_KEYS = ["", "/a", "a/", "a//b", ".", "../a", "a/../b", "a\\b", "a\0b", "\ud800"];
const textsOf = (keys) => Object.fromEntries(keys.map((key) => [key, utf8(key)]));

function caseOf(name, open) {
  return (title, objects, run) =>
    test(`${name} ${title}`, async () => {
      const opened = await open(objects());
      try {
        await run(opened.store && opened.close ? opened.store : opened);
      } finally {
        if (opened.store) await opened.close?.();
      }
    });
}

export function readContract(name, open, { etags = true, lists = true } = {}) {
  const it = caseOf(name, open);
  const digits = () => ({ "a/digits": utf8("0123456789"), empty: new Uint8Array() });

  it("reads and describes objects, and only absent keys are undefined", digits, async (store) => {
    const object = await store.get("a/digits");
    expect([object.size, object.range]).to.eql([10, { offset: 0, length: 10 }]);
    expectBytes(await toBytes(object.body), utf8("0123456789"));
    expect((await store.head("a/digits")).size).to.equal(10);
    expect((await store.head("empty")).size).to.equal(0);
    expectBytes(await toBytes((await store.get("empty")).body), []);
    for (const key of ["absent", "a", "a/digit", "a/digits/below", "x/y/z", "constructor"]) {
      expect(await store.get(key), key).to.equal(undefined);
      expect(await store.get(key, { range: { suffix: 4 } }), key).to.equal(undefined);
      expect(await store.head(key), key).to.equal(undefined);
    }
  });

  it("serves every form of range", digits, async (store) => {
    for (
      const [range, offset, text] of [
        [{ offset: 2, length: 3 }, 2, "234"],
        [{ offset: 0, length: 10 }, 0, "0123456789"],
        [{ offset: 7 }, 7, "789"],
        [{ offset: 9, length: 50 }, 9, "9"],
        [{ offset: 4, length: 0 }, 4, ""],
        [{ suffix: 4 }, 6, "6789"],
        [{ suffix: 50 }, 0, "0123456789"],
        [{ suffix: 0 }, 10, ""],
      ]
    ) {
      const object = await store.get("a/digits", { range });
      const served = [object.size, object.range, new TextDecoder().decode(await object.bytes())];
      expect(served, JSON.stringify(range)).to.eql([10, { offset, length: text.length }, text]);
    }
    for (const range of [{ offset: 0 }, { offset: 0, length: 5 }, { suffix: 5 }]) {
      expect(await textAt(store, "empty", { range })).to.equal("");
    }
    for (const range of [{ offset: 10 }, { offset: 11, length: 2 }, { offset: 10, length: 0 }]) {
      const error = await rejects(store.get("a/digits", { range }), UnsatisfiableRangeError);
      expect(error.size).to.equal(10);
    }
    for (const range of [{ offset: -1 }, { offset: 0, length: 1.5 }, { suffix: NaN }]) {
      await rejects(store.get("a/digits", { range }), InvalidArgumentError, "a/digits");
    }
  });

  it("streams a large object", () => ({ large: pattern(700_001) }), async (store) => {
    const whole = pattern(700_001);
    expectBytes(await (await store.get("large")).bytes(), whole);
    const part = await store.get("large", { range: { offset: 100_003, length: 500_000 } });
    expectBytes(await toBytes(part.body), whole.subarray(100_003, 600_003));
    await (await store.get("large")).body.cancel();
    const reader = (await store.get("large")).body.getReader();
    expect((await reader.read()).value[0]).to.equal(whole[0]);
    await reader.cancel();
  });

  it("keeps odd keys apart, and refuses bad ones", () => textsOf(ODD_KEYS), async (store) => {
    for (const key of ODD_KEYS) expect(await textAt(store, key)).to.equal(key);
    if (lists) expect(await namesIn(store, "odd")).to.eql(ODD_KEYS.toSorted());
    for (const key of BAD_KEYS) {
      await rejects(store.get(key), InvalidArgumentError);
      await rejects(store.head(key), InvalidArgumentError);
    }
  });

  it("rejects with the reason of an aborted signal", digits, async (store) => {
    const signal = AbortSignal.abort(new RangeError("stop"));
    await rejects(store.get("a/digits", { signal }), RangeError, "stop");
    await rejects(store.head("a/digits", { signal }), RangeError, "stop");
    if (lists) await rejects(Array.fromAsync(store.list("", { signal })), RangeError, "stop");
  });

  if (etags) {
    it("reads on the condition of a version", digits, async (store) => {
      const { etag } = await store.head("a/digits");
      expect(etag).to.match(/^[^"]+$/);
      const object = await store.get("a/digits", { range: { suffix: 2 }, ifMatch: etag });
      expect([object.etag, [...await object.bytes()]]).to.eql([etag, [56, 57]]);
      for (const range of [undefined, { offset: 1, length: 2 }, { offset: 99 }, { suffix: 0 }]) {
        await rejects(store.get("a/digits", { range, ifMatch: "other" }), PreconditionError);
      }
      await rejects(store.get("a/digits", { ifMatch: 'a"b' }), PreconditionError);
      expect(await store.get("absent", { ifMatch: etag })).to.equal(undefined);
    });
  }

  if (lists) {
    const tree = () => textsOf(["top", "a/1", "a/2", "a/b/c/3", "a/b/4", "ab/5"]);
    it("lists one level", tree, async (store) => {
      expect(await namesIn(store, "")).to.eql(["a/", "ab/", "top"]);
      expect(await namesIn(store, "a")).to.eql(["a/1", "a/2", "a/b/"]);
      expect(await namesIn(store, "a/b/")).to.eql(["a/b/4", "a/b/c/"]);
      expect(await namesIn(store, "absent")).to.eql([]);
      expect(await namesIn(store, "top")).to.eql([]);
      await rejects(Array.fromAsync(store.list("a/../..")), InvalidArgumentError);
    });
  }
}

/** `prefixFails` is for a backend that answers the delete of a prefix with an error. */
export function writeContract(
  name,
  open,
  { lists = true, atomic = true, prefixFails = false } = {},
) {
  const it = caseOf(name, open);
  const one = () => ({ "a/one": utf8("one") });

  it("writes a copy of the bytes in view, and deletes", one, async (store) => {
    const bytes = pattern(300);
    const { size, etag } = await store.put("x/y/z", bytes.subarray(10, 290));
    bytes.fill(0);
    const object = await store.get("x/y/z");
    expect([size, etag]).to.eql([280, object.etag]);
    expectBytes(await object.bytes(), pattern(300).subarray(10, 290));
    await store.delete("x/y/z");
    await store.delete("x/y/z");
    await (prefixFails ? rejects(store.delete("a"), StoreError) : store.delete("a"));
    expect(await store.head("x/y/z")).to.equal(undefined);
    if (lists) expect(await namesIn(store, "")).to.eql(["a/"]);
    for (const key of BAD_KEYS) {
      await rejects(store.put(key, bytes), InvalidArgumentError);
      await rejects(store.delete(key), InvalidArgumentError);
    }
    const signal = AbortSignal.abort(new RangeError("stop"));
    await rejects(store.put("a/one", bytes, { signal }), RangeError, "stop");
    await rejects(store.delete("a/one", { signal }), RangeError, "stop");
    expect(await textAt(store, "a/one")).to.equal("one");
  });

  it("changes nothing when a condition fails", one, async (store) => {
    const first = await store.head("a/one");
    await rejects(store.put("a/one", utf8("two"), { ifAbsent: true }), PreconditionError, "a/one");
    const second = await store.put("a/one", utf8("two"), { ifMatch: first.etag });
    expect(second.etag).not.to.equal(first.etag);
    const stale = { ifMatch: first.etag };
    await rejects(store.put("a/one", utf8("six"), stale), PreconditionError);
    await rejects(store.delete("a/one", stale), PreconditionError);
    await rejects(store.get("a/one", stale), PreconditionError);
    await rejects(store.put("b/absent", utf8("six"), stale), PreconditionError);
    await rejects(store.delete("b/absent", stale), PreconditionError);
    expect([await textAt(store, "a/one"), await store.head("b/absent")]).to.eql(["two", undefined]);
    await store.delete("a/one", { ifMatch: second.etag });
    await store.put("a/one", utf8("new"), { ifAbsent: true });
    expect(await textAt(store, "a/one")).to.equal("new");
    if (lists) expect(await namesIn(store, "")).to.eql(["a/"]);
  });

  if (atomic) {
    it("lets one of several rival writers win", one, async (store) => {
      const { etag } = await store.head("a/one");
      for (const [key, options] of [["new", { ifAbsent: true }], ["a/one", { ifMatch: etag }]]) {
        const rivals = Array.from({ length: 8 }, (_, i) => store.put(key, utf8(`${i}`), options));
        const outcomes = await Promise.allSettled(rivals);
        const losers = outcomes.filter(({ reason }) => reason instanceof PreconditionError);
        expect(losers).to.have.length(7);
        const winner = outcomes.findIndex(({ status }) => status === "fulfilled");
        expect(await textAt(store, key)).to.equal(`${winner}`);
      }
    });
  }
}
