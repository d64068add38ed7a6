// A real S3 server on loopback. rclone checks signatures; moto has conditional writes.
import { pythonBin } from "../harness/python.ts";

const credentials = { accessKeyId: "test-key", secretAccessKey: "test-secret" };
const bucket = "bucket";

const COMMANDS = {
  rclone: (folder) => [
    ...["rclone", "serve", "s3", folder, "--addr", "127.0.0.1:0", "--config", "/dev/null"],
    ...["--auth-key", `${credentials.accessKeyId},${credentials.secretAccessKey}`],
  ],
  moto: () => ["python", "test/interop/serve_moto.py"],
};

/** Reads the server's log to its end, and gives the address as soon as it is there. */
function endpointIn(log) {
  return new Promise((resolve, reject) => {
    let text = "";
    const write = (piece) => {
      text = (text + piece).slice(-4000);
      const [address] = /http:\/\/127\.0\.0\.1:\d+(?=\D)/.exec(text) ?? [];
      if (address) resolve(address);
    };
    log.pipeThrough(new TextDecoderStream()).pipeTo(new WritableStream({ write }))
      .finally(() => reject(new Error(`The S3 server stopped:\n${text}`)));
  });
}

/** Starts `kind` with one empty bucket. `options` are for `S3Store`, and `env` for other clients. */
export async function startS3(kind) {
  const folder = await Deno.makeTempDir();
  await Deno.mkdir(`${folder}/${bucket}`);
  const [command, ...args] = COMMANDS[kind](folder);
  const server = new Deno.Command(`${await pythonBin()}/${command}`, {
    args,
    stdin: "piped",
    stdout: "null",
    stderr: "piped",
  }).spawn();
  const endpoint = await endpointIn(server.stderr);
  if (kind === "moto") await (await fetch(`${endpoint}/${bucket}`, { method: "PUT" })).text();
  return {
    endpoint,
    bucket,
    options: { endpoint, bucket, credentials },
    env: {
      AWS_ACCESS_KEY_ID: credentials.accessKeyId,
      AWS_SECRET_ACCESS_KEY: credentials.secretAccessKey,
      AWS_ENDPOINT_URL: endpoint,
      AWS_REGION: "us-east-1",
    },
    async close() {
      server.kill("SIGKILL");
      await server.status;
      await Deno.remove(folder, { recursive: true });
    },
  };
}
