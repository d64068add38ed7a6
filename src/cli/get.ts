import process from "node:process";
import { loadNode } from "../array/load_node.ts";
import { parseSelection } from "../array/selection/parse_selection.ts";
import { encodeSlice } from "../edge/slice/encode_slice.ts";
import { Sliced, withField } from "../edge/slice/sliced.ts";
import { concat } from "../support/bytes.ts";
import { normalizePath } from "../support/keys.ts";
import { asUsage, type Command, UsageError } from "./command.ts";
import { write } from "./print.ts";
import { openNamedStore, SOURCE_FLAGS } from "./source_flags.ts";

const HELD_BYTES = 65_536;

export const get: Command = {
  usage: "SOURCE [PATH]",
  summary: "Print an array's values",
  arity: [1, 2],
  flags: {
    "select": { value: "S", help: "What to read, as in NumPy: 0,10:20,::2 (default: all)" },
    "format": { value: "F", help: "json, csv, npy, raw or png (default: json)" },
    "field": { value: "NAME", help: "One field of a struct" },
    "min": { value: "X", help: "For png: the value of the first colour" },
    "max": { value: "X", help: "For png: the value of the last colour" },
    "colormap": { value: "NAME", help: "For png: viridis, magma, coolwarm or gray" },
    ...SOURCE_FLAGS,
  },
  examples: [
    "get ./ocean.zarr temperature --select 0,10:20,::2",
    "get ./ocean.zarr temperature --select -1 --format png > last.png",
  ],
  async run(args): Promise<void> {
    const selection = asUsage(() => parseSelection(args.text("select") ?? ""));
    const store = await openNamedStore(args);
    const path = normalizePath(args.positionals[1] ?? "");
    const metadata = await loadNode(store, path, { kind: "array" });
    if (metadata?.kind !== "array") {
      const problem = metadata ? "is a group" : "holds no Zarr or N5 array";
      throw new Error(`"/${path}" ${problem}: give an array's PATH, which "zarr-edge info" lists`);
    }
    const { contentType, body } = asUsage(() => {
      const sliced = new Sliced(
        withField({ store, path, metadata }, args.text("field")),
        selection,
      );
      return encodeSlice(sliced, args.text);
    });
    if (process.stdout.isTTY && !/json|csv/.test(contentType)) {
      throw new UsageError(`${args.text("format")} is not text: add "> FILE" to save it`);
    }
    // The start waits for the first values, so a source that fails at once prints nothing.
    const held: Uint8Array[] = [];
    let size = 0;
    for await (const part of body) {
      held.push(part);
      if ((size += part.length) > HELD_BYTES) await write(concat(held.splice(0)));
    }
    await write(concat(held));
    if (contentType === "application/json") await write("\n");
  },
};
