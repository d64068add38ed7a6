import { existsSync } from "node:fs";
import { skip } from "../../harness/mod.ts";

export function requireProgram(name) {
  const folders = Deno.env.get("PATH").split(":");
  if (!folders.some((folder) => existsSync(`${folder}/${name}`))) skip(`${name} is not on PATH`);
}
