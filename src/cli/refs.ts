import process from "node:process";
import { splitLocation } from "../edge/config/open_location.ts";
import { importReferences } from "../references/import_references.ts";
import { pruneReferences } from "../references/prune_references.ts";
import { counted } from "../support/counted.ts";
import { formatBytes } from "../support/format_bytes.ts";
import type { Command } from "./command.ts";
import {
  allowedArguments,
  isMissingPath,
  openDestinationArgument,
  withAbsolutePaths,
} from "./open_local.ts";
import { withProgress } from "./progress.ts";

/** Runs `work` until Ctrl-C or SIGTERM, which let it tidy up. A second one ends the process. */
async function untilInterrupted<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const stop = (): void => controller.abort(new Error("The import was interrupted"));
  process.once("SIGINT", stop).once("SIGTERM", stop);
  try {
    return await work(controller.signal);
  } finally {
    process.off("SIGINT", stop).off("SIGTERM", stop);
  }
}

export const refsImport: Command = {
  usage: "REFERENCES DEST",
  summary: "Publish a kerchunk JSON file or Parquet folder as a virtual store",
  arity: [2, 2],
  flags: {
    base: { value: "PREFIX", help: "Where the files beside REFERENCES will be served from" },
    record: { help: "Keep each file's size and ETag, so that a later change to it is an error" },
    allow: {
      value: "PREFIX",
      multiple: true,
      help: "Let --record look at files below this prefix",
    },
    sparse: { help: "Take a missing Parquet record file for one with no chunks" },
  },
  examples: [
    "refs import sst.json deno-kv://sst.db",
    "refs import sst.parq https://zarr.example.org/raw/refs/sst --base r2://DATA/sst/",
    "refs import sst.json ./sst --record --allow https://example.org/sst/",
  ],
  async run(args): Promise<void> {
    const [references, destination] = args.positionals;
    const typed = { source: references, base: args.text("base"), allow: [...args.all("allow")] };
    const mount = withAbsolutePaths(typed, ".");
    if (isMissingPath(mount.source)) {
      throw new Error(`Cannot import "${references}": no such file or folder. Check the path`);
    }
    const [url, key] = splitLocation(mount.source);
    const result = await untilInterrupted((signal) =>
      withProgress(
        "references",
        (report) =>
          importReferences(
            openDestinationArgument(url),
            key,
            openDestinationArgument(destination),
            {
              url,
              base: mount.base,
              allow: args.has("record") ? allowedArguments(mount) : [],
              sparse: args.has("sparse"),
              recordTargets: args.has("record"),
              onProgress: report,
              signal,
            },
          ),
      )
    );
    console.log(
      `Published ${counted(result.references, "reference")} in ${counted(result.pages, "page")} ` +
        `(${formatBytes(result.bytes)}) as ${result.version}`,
    );
    if (result.prefixes.length === 0) return;
    console.log(`To serve them, give the mount "allow" (or --allow), if you trust these places:`);
    for (const prefix of result.prefixes) console.log(`  ${prefix}`);
  },
};

export const refsPrune: Command = {
  usage: "DEST",
  summary: "Delete the old versions of a virtual store",
  arity: [1, 1],
  flags: {
    grace: { value: "SECONDS", help: "Keep what was replaced more recently (default: 3600)" },
  },
  examples: ["refs prune deno-kv://sst.db", "refs prune ./sst --grace 86400"],
  async run(args): Promise<void> {
    const store = openDestinationArgument(args.positionals[0]);
    const pruned = await pruneReferences(store, { grace: args.integer("grace") });
    console.log(`Deleted ${counted(pruned.length, "old version")}`);
    for (const version of pruned) console.log(`  ${version}`);
  },
};
