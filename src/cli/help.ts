import type { Command } from "./command.ts";

function columns(rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join("\n");
}

function examples(lines: readonly string[]): string {
  return `Examples:\n${lines.map((line) => `  zarr-edge ${line}`).join("\n")}`;
}

export function commandHelp(name: string, command: Command): string {
  const flags = Object.entries(command.flags)
    .map(([flag, { value, help }]) => [`--${flag} ${value ?? ""}`, help] as const);
  return [
    command.summary,
    `Usage: ${["zarr-edge", name, command.usage, "[FLAGS]"].filter(Boolean).join(" ")}`,
    `Flags:\n${columns([...flags, ["--help", "Show this help"]])}`,
    examples(command.examples),
  ].join("\n\n");
}

export function programHelp(commands: Readonly<Record<string, Command>>): string {
  const rows = Object.entries(commands)
    .map(([name, { usage, summary }]) => [`${name} ${usage}`, summary] as const);
  return [
    "Serve, read and copy Zarr v3, Zarr v2 and N5.",
    "Usage: zarr-edge COMMAND …\n       zarr-edge COMMAND --help\n       zarr-edge --version",
    `Commands:\n${columns(rows)}`,
    "A SOURCE is a path, http(s)://, s3:// or deno-kv://. Zip files and kerchunk references are\n" +
    "opened as the store that they hold.",
    examples(Object.values(commands).map((command) => command.examples[0])),
  ].join("\n\n");
}
