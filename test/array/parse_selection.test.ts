import * as fc from "fast-check";
import { parseSelection } from "../../src/array/selection/parse_selection.ts";
import { resolveSelection } from "../../src/array/selection/resolve_selection.ts";
import { InvalidArgumentError, slice } from "../../src/mod.ts";
import { expect, rejects, test } from "../harness/mod.ts";

test("NumPy's selection text is parsed", () => {
  for (
    const [text, expected] of [
      ["", []],
      ["0,10:20,::2", [0, slice(10, 20), slice(null, null, 2)]],
      [" -1 , : , 5: , :-3:-1 ,", [-1, slice(null), slice(5, null), slice(null, -3, -1)]],
      ["...,[1, -2],[]", ["...", [1, -2], []]],
      ["[True,False,true]", [[true, false, true]]],
    ]
  ) expect(parseSelection(text)).to.deep.equal(expected);
});

test("bad selection text is refused with the part at fault", async () => {
  for (const text of ["a", "1.5", "1e3", "0x1", "1:2:3:4", "[1", "[[1]]", "1 2", "..", "None"]) {
    await rejects(
      () => parseSelection(`0,${text}`),
      InvalidArgumentError,
      text.replace("[[1]]", "[1]"),
    );
  }
  await rejects(() => parseSelection("0,,1"), InvalidArgumentError, '""');
  await rejects(() => parseSelection("[True,1]"), InvalidArgumentError, "True");
});

test("any text gives a selection within the array, or one of our errors", () => {
  const unit = fc.constantFrom(..."0129-+:,[] ", "...", "True", "9".repeat(400));
  fc.assert(
    fc.property(fc.string({ unit }), (text) => {
      let shape;
      try {
        ({ shape } = resolveSelection(parseSelection(text), [20, 20]));
      } catch (error) {
        return error instanceof InvalidArgumentError;
      }
      return shape.every((length) => Number.isInteger(length) && length >= 0 && length <= 20);
    }),
    { seed: 3, numRuns: 2000 },
  );
});
