import { InvalidArgumentError } from "../errors.ts";

/** One `--flag`. It is a switch unless it names its `value`. */
export interface Flag {
  /** The placeholder that help shows, such as `N`. */
  readonly value?: string;
  readonly multiple?: boolean;
  readonly help: string;
}

/** What the user typed after the command's name, already checked against its flags and arity. */
export interface Arguments {
  readonly positionals: readonly string[];
  has(flag: string): boolean;
  text(flag: string): string | undefined;
  all(flag: string): readonly string[];
  /** The flag as a whole number from 0, or a `UsageError`. */
  integer(flag: string): number | undefined;
}

export interface Command {
  /** The positional arguments as help shows them, such as `SOURCE [PATH]`. */
  readonly usage: string;
  readonly summary: string;
  /** The fewest and the most positional arguments. */
  readonly arity: readonly [number, number];
  readonly flags: Readonly<Record<string, Flag>>;
  /** Whole command lines, without the program's name. */
  readonly examples: readonly string[];
  /** A thrown error is shown as one line, so its message should hold the remedy. */
  run(args: Arguments): Promise<void>;
}

/** A mistake in the command line. The exit code is 2, where other failures give 1. */
export class UsageError extends Error {}

/** Runs a check of what the user typed, and takes its refusal for a mistake in the command line. */
export function asUsage<T>(check: () => T): T {
  try {
    return check();
  } catch (error) {
    throw error instanceof InvalidArgumentError ? new UsageError(error.message) : error;
  }
}
