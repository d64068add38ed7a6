// deno task bench [NAME …]: runs each `bench/<name>.bench.ts` alone, in a process of its own.
import { readdirSync } from "node:fs";
import { cpus } from "node:os";
import { launchers, root } from "../test/harness/project.ts";

const ENDING = ".bench.ts";
const known = readdirSync(`${root}bench`).filter((file) => file.endsWith(ENDING))
  .map((file) => file.slice(0, -ENDING.length)).sort();
const unknown = Deno.args.find((name) => !known.includes(name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${known.join(", ")}`);
  Deno.exit(2);
}

console.log(`${cpus().length} x ${cpus()[0].model}, Deno ${Deno.version.deno}`);
const [command, ...args] = launchers.deno;
for (const name of Deno.args.length > 0 ? Deno.args : known) {
  console.log(`\n## ${name}\n`);
  const child = new Deno.Command(command, { args: [...args, `bench/${name}${ENDING}`], cwd: root });
  if (!(await child.spawn().status).success) Deno.exitCode = 1;
}
