import { launchers, root } from "../../test/harness/project.ts";

/** Runs `script`, a path from the project's root, and parses the last line it prints as JSON. */
export async function runScript<T>(
  runtime: "deno" | "bun",
  script: string,
  args: readonly string[] = [],
): Promise<T> {
  const [command, ...flags] = launchers[runtime];
  const options = { args: [...flags, script, ...args], cwd: root, stderr: "inherit" } as const;
  const { success, code, stdout } = await new Deno.Command(command, options).output();
  if (!success) throw new Error(`${script} exited with ${code} on ${runtime}`);
  return JSON.parse(new TextDecoder().decode(stdout).trim().split("\n").at(-1) ?? "");
}
