import { createInterface } from "node:readline";
import { spawn } from "node:child_process";
import { pythonBin } from "../../harness/python.ts";

/** What Python raised. */
export class Raised extends Error {}

async function start(environment) {
  const child = spawn(`${await pythonBin(environment)}/python`, ["run_snippets.py"], {
    cwd: import.meta.dirname,
    stdio: ["pipe", "pipe", "pipe"],
    env: {
      PYTHONPYCACHEPREFIX: `${await pythonBin(environment)}/../bytecode`,
      // The environment is otherwise empty, so that there is no proxy and no credential to find.
      AWS_EC2_METADATA_DISABLED: "true",
      AWS_CONFIG_FILE: "/dev/null",
      AWS_SHARED_CREDENTIALS_FILE: "/dev/null",
      BOTO_CONFIG: "/dev/null",
      NO_GCE_CHECK: "true",
    },
  });
  let stderr = "";
  child.stderr.on("data", (text) => stderr = (stderr + text).slice(-4000));
  const answers = createInterface(child.stdout)[Symbol.asyncIterator]();
  return async (code, result) => {
    child.stdin.write(`${JSON.stringify({ code, result })}\n`);
    const line = await answers.next();
    if (line.done) throw new Error(`Python ended: ${stderr}`);
    const { value, error, trace } = JSON.parse(line.value);
    if (error) throw new Raised(error, { cause: `${code}\n${trace}` });
    return value;
  };
}

const sessions = {};

/**
 * Runs `code` and returns the value of the expression `result`. An environment has one process,
 * which ends when this one does.
 */
export async function inPython(environment, code, result = "None") {
  return (await (sessions[environment] ??= start(environment)))(code, result);
}
