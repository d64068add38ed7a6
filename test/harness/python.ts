// Python environments for the interop tests, one for each `test/interop/requirements/<name>.txt`.
import { existsSync } from "node:fs";
import { digestOf } from "../../src/support/bytes.ts";
import { root } from "./project.ts";

/** Runs a command to its end and returns what it printed. A failure throws with its output. */
export async function run(command, args, options = {}) {
  const result = await new Deno.Command(command, { args, cwd: root, ...options }).output();
  const [stdout, stderr] = [result.stdout, result.stderr].map((b) => new TextDecoder().decode(b));
  if (result.success) return stdout;
  throw new Error(`${command} ${args.join(" ")} exited with ${result.code}\n${stdout}${stderr}`);
}

/** The `bin` folder of the named environment, which is made or updated first if need be. */
export async function pythonBin(name = "main") {
  const requirements = `${root}test/interop/requirements/${name}.txt`;
  const folder = `${root}.cache/python/${name}`;
  const stamp = `${folder}/${await digestOf(await Deno.readFile(requirements))}.installed`;
  await Deno.mkdir(`${root}.cache/python`, { recursive: true });
  using lock = await Deno.open(`${folder}.lock`, { create: true, write: true });
  await lock.lock(true);
  if (!existsSync(stamp)) {
    await run("python3", ["-m", "venv", folder]);
    await run(`${folder}/bin/pip`, ["install", "--quiet", "--no-compile", "-r", requirements]);
    await Deno.writeTextFile(stamp, "");
  }
  return `${folder}/bin`;
}

/** Runs a script, given by its path from the project's root, and returns what it printed. */
export async function python(script, args = [], environment = "main") {
  return run(`${await pythonBin(environment)}/python`, [script, ...args]);
}
