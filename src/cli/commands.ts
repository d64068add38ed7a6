import type { Command } from "./command.ts";

/** Every command by name, in the order that help shows them. */
export const COMMANDS: Readonly<Record<string, Command>> = {};
