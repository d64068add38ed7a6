import { parseArgs } from "node:util";
import { type Arguments, type Command, UsageError } from "./command.ts";

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + (a[i] === b[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[b.length];
}

/** Says that `typed` is not one of `known`, and which one was probably meant. */
export function unknownName(what: string, typed: string, known: readonly string[]): UsageError {
  const [nearest] = known.toSorted((a, b) => editDistance(typed, a) - editDistance(typed, b));
  const remedy = editDistance(typed, nearest) <= 2
    ? `did you mean ${nearest}?`
    : `choose from ${known.join(", ")}`;
  return new UsageError(`there is no ${what} ${JSON.stringify(typed)}: ${remedy}`);
}

export function parseArguments(name: string, command: Command, words: string[]): Arguments {
  const flags = new Map(Object.entries(command.flags));
  // Not strict, which would refuse `--select -1` and has no room for a remedy.
  const { tokens, positionals } = parseArgs({
    args: words,
    strict: false,
    tokens: true,
    options: Object.fromEntries(
      [...flags].map(([flag, { value }]) => [flag, { type: value ? "string" : "boolean" }]),
    ),
  });

  const given = new Map<string, string[]>();
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const flag = flags.get(token.name);
    if (!flag) {
      throw unknownName("flag", token.rawName, [...flags.keys(), "help"].map((f) => `--${f}`));
    }
    const hasValue = token.value !== undefined && (token.inlineValue || !/^--/.test(token.value));
    if (hasValue !== (flag.value !== undefined)) {
      const problem = flag.value
        ? `needs a value: ${token.rawName} ${flag.value}`
        : "takes no value";
      throw new UsageError(`${token.rawName} ${problem}`);
    }
    if (given.has(token.name) && !flag.multiple) {
      throw new UsageError(`${token.rawName} is given twice: keep one`);
    }
    given.set(token.name, [...given.get(token.name) ?? [], token.value ?? ""]);
  }

  const [fewest, most] = command.arity;
  if (positionals.length < fewest || positionals.length > most) {
    const problem = positionals.length < fewest
      ? "an argument is missing"
      : `${JSON.stringify(positionals[most])} is one argument too many`;
    throw new UsageError(`${problem}: use zarr-edge ${name} ${command.usage}`.trimEnd());
  }

  return {
    positionals,
    has: (flag) => given.has(flag),
    text: (flag) => given.get(flag)?.[0],
    all: (flag) => given.get(flag) ?? [],
    integer(flag): number | undefined {
      const text = given.get(flag)?.[0];
      if (text === undefined) return undefined;
      if (/^\d{1,15}$/.test(text)) return Number(text);
      throw new UsageError(`--${flag} takes a whole number, received ${JSON.stringify(text)}`);
    },
  };
}
