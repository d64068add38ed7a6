import { launchers, root } from "../../harness/project.ts";
import { RIVALS } from "./rivals.ts";

/** Runs every rival in a process of its own, half on Deno and half on Bun. */
export async function runRivals(where) {
  const children = Array.from({ length: RIVALS }, (_, rival) => {
    const [command, ...args] = rival % 2 ? launchers.bun : launchers.deno;
    args.push(`${root}test/array/write/rival_process.ts`, `${rival}`, JSON.stringify(where));
    return new Deno.Command(command, { args, stdin: "piped", stdout: "piped" }).spawn();
  });
  await Promise.all(children.map((child) => child.stdout.getReader().read()));
  await Promise.allSettled(children.map((child) => child.stdin.close()));
  const failed = (await Promise.all(children.map((child) => child.status))).filter((s) =>
    !s.success
  );
  if (failed.length > 0) throw new Error(`${failed.length} writers failed`);
}
