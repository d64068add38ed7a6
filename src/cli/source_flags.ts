import type { Store } from "../stores/store.ts";
import type { Arguments, Flag } from "./command.ts";
import { openSourceArgument } from "./open_local.ts";

/** The flags of every command that reads a SOURCE. */
export const SOURCE_FLAGS: Readonly<Record<string, Flag>> = {
  "allow": { value: "PREFIX", multiple: true, help: "Let references read below this prefix" },
};

/** The command's first argument, opened. */
export function openNamedStore(args: Arguments): Promise<Store> {
  return openSourceArgument(args.positionals[0], { allow: [...args.all("allow")] });
}
