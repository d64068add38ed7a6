#!/usr/bin/env -S deno run -A --unstable-kv --unstable-no-legacy-abort
/**
 * The `zarr-edge` command line, for Deno and Bun. Run it with `--help`.
 *
 * @module
 */
import process from "node:process";
import { VERSION } from "../support/version.ts";
import { type Command, UsageError } from "./command.ts";
import { COMMANDS } from "./commands.ts";
import { failureLine } from "./failure_line.ts";
import { commandHelp, programHelp } from "./help.ts";
import { parseArguments, unknownName } from "./parse_arguments.ts";

const isHelp = (word: string): boolean => word === "--help" || word === "-h";

/** The commands of two words that start with `word`. */
function familyOf(word: string): [string, Command][] {
  return Object.entries(COMMANDS).filter(([name]) => name.startsWith(`${word} `));
}

/** The command that the first words name, which may be two (`refs import`). */
function findCommand(words: readonly string[]): [string, Command] {
  const found = Object.entries(COMMANDS)
    .find(([name]) => name.split(" ").every((part, i) => words[i] === part));
  if (found) return found;
  const typed = words.slice(0, familyOf(words[0]).length > 0 ? 2 : 1).join(" ");
  throw unknownName("command", typed, Object.keys(COMMANDS));
}

async function main(words: string[]): Promise<void> {
  if (words[0] === "--version") return console.log(`zarr-edge ${VERSION}`);
  if (words[0] === "help") return await main([...words.slice(1), "--help"]);
  if (words.length === 0 || isHelp(words[0])) return console.log(programHelp(COMMANDS));
  const family = familyOf(words[0]);
  if (family.length > 0 && isHelp(words[1])) {
    return console.log(family.map((entry) => commandHelp(...entry)).join("\n\n"));
  }
  const [name, command] = findCommand(words);
  if (words.some(isHelp)) return console.log(commandHelp(name, command));
  await command.run(parseArguments(name, command, words.slice(name.split(" ").length)));
}

if (import.meta.main) {
  // A reader that has seen enough, such as `head`, is no failure.
  process.stdout.on("error", (error: Error & { code?: string }) => {
    if (error.code !== "EPIPE") console.error(`zarr-edge: cannot write: ${error.message}`);
    process.exit(error.code === "EPIPE" ? 0 : 1);
  });
  main(process.argv.slice(2)).catch((error: unknown) => {
    process.stderr.write(`zarr-edge: ${failureLine(error, process.argv.slice(2))}\n`);
    process.exitCode = error instanceof UsageError ? 2 : 1;
  });
}
