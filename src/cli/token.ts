import process from "node:process";
import { createToken } from "../edge/access/token.ts";
import { MOUNT_NAME, parseField } from "../edge/config/fields.ts";
import { type Command, UsageError } from "./command.ts";

const SECONDS: Readonly<Record<string, number>> = { "": 1, s: 1, m: 60, h: 3600, d: 86_400 };

function expiryOf(text: string): Date {
  const [, count, unit] = /^([1-9]\d{0,7})([smhd]?)$/.exec(text) ?? [];
  if (count) return new Date(Date.now() + Number(count) * SECONDS[unit] * 1000);
  throw new UsageError(`--expires takes a time such as 90s, 30m, 12h or 7d, received "${text}"`);
}

export const token: Command = {
  usage: "",
  summary: "Print a token signed with ZARR_EDGE_SECRET",
  arity: [0, 0],
  flags: {
    mount: { value: "NAME", help: "The mount that it opens (required)" },
    prefix: { value: "PATH", help: "Only this path and what is below it" },
    write: { help: "Allow PUT and DELETE as well as reading" },
    expires: { value: "TIME", help: "How long it lasts: 90s, 30m, 12h, 7d (default: 7d)" },
  },
  examples: [
    "token --mount scans --prefix 2024/mouse-7",
    "token --mount refs --write --expires 1h",
  ],
  async run(args): Promise<void> {
    if (!args.has("mount")) throw new UsageError("say which mount it opens, with --mount NAME");
    console.log(
      await createToken({
        secret: process.env.ZARR_EDGE_SECRET ?? "",
        mount: parseField(MOUNT_NAME, args.text("mount"), "--mount"),
        prefix: args.text("prefix"),
        write: args.has("write"),
        expires: expiryOf(args.text("expires") ?? "7d"),
      }),
    );
  },
};
