import type { SourceSettings } from "../edge/config/parse_config.ts";
import type { Store } from "../stores/store.ts";
import type { Arguments, Flag } from "./command.ts";
import { openSourceArgument } from "./open_local.ts";

/** The flags of every command that reads a SOURCE. */
export const SOURCE_FLAGS: Readonly<Record<string, Flag>> = {
  "allow": { value: "PREFIX", multiple: true, help: "Let references read below this prefix" },
  "sparse": { help: "Take a missing Parquet record file for one with no chunks" },
};

/** What those flags say. */
export function sourceSettings(args: Arguments): SourceSettings {
  return { allow: [...args.all("allow")], sparse: args.has("sparse") };
}

/** The command's first argument, opened. */
export function openNamedStore(args: Arguments): Promise<Store> {
  return openSourceArgument(args.positionals[0], sourceSettings(args));
}
