// Runs on Bun, on bare sockets: an HTTP client would be slower than the servers that it measures.
import { readFileSync } from "node:fs";
import process from "node:process";

export interface Load {
  readonly port: number;
  readonly connections: number;
  /** The requests that each contender gets before any is timed. */
  readonly warmUp: number;
  readonly rounds: number;
  readonly milliseconds: number;
  /** The length that every body must have. */
  readonly length: number;
  /** Each contender's requests, as sent. The contenders take turns in each round. */
  readonly contenders: readonly (readonly string[])[];
}

export interface Sample {
  readonly perSecond: number;
  /** The share of the time in which the generator itself was running. */
  readonly busy: number;
}

interface Socket {
  write(bytes: Uint8Array): number;
  data: { unread: number };
}

declare const Bun: { connect(options: object): Promise<Socket> };

const load: Load = JSON.parse(readFileSync(process.argv[2], "utf8"));
let onAnswer = (_socket: Socket): void => {};

function onData(socket: Socket, data: Uint8Array & { latin1Slice(a: number, b: number): string }) {
  if (socket.data.unread === 0) {
    const head = data.latin1Slice(0, Math.min(data.length, 1024));
    const end = head.indexOf("\r\n\r\n");
    if (end < 0 || !head.startsWith("HTTP/1.1 20") || !head.includes(`ength: ${load.length}\r`)) {
      fail(`Unexpected response: ${head.slice(0, end)}`);
    }
    socket.data.unread = end + 4 + load.length;
  }
  if ((socket.data.unread -= data.length) === 0) onAnswer(socket);
}

function fail(message: string): never {
  console.error(message);
  process.exit(1);
}

const sockets = await Promise.all(Array.from({ length: load.connections }, () =>
  Bun.connect({
    hostname: "127.0.0.1",
    port: load.port,
    data: { unread: 0 },
    socket: { data: onData, close: () => fail("The server closed a connection") },
  })));

/** Each contender goes on through its requests from where it stopped. */
const contenders = load.contenders.map((requests) => ({
  requests: requests.map((request) => new TextEncoder().encode(request)),
  sent: 0,
}));

async function measure(contender: typeof contenders[number], least = 0): Promise<Sample> {
  const [started, cpu, first] = [performance.now(), process.cpuUsage(), contender.sent];
  const { promise, resolve } = Promise.withResolvers<void>();
  let active = sockets.length;
  onAnswer = (socket) => {
    if (performance.now() - started < load.milliseconds || contender.sent < least) {
      socket.write(contender.requests[contender.sent++ % contender.requests.length]);
    } else if (--active === 0) resolve();
  };
  sockets.forEach(onAnswer);
  await promise;
  const elapsed = performance.now() - started;
  const { user, system } = process.cpuUsage(cpu);
  return {
    perSecond: 1000 * (contender.sent - first) / elapsed,
    busy: (user + system) / 1000 / elapsed,
  };
}

for (const contender of contenders) {
  await measure(contender, Math.max(load.warmUp, contender.requests.length));
}
const samples: Sample[][] = contenders.map(() => []);
for (let round = 0; round < load.rounds; round++) {
  for (const [i, contender] of contenders.entries()) samples[i].push(await measure(contender));
}
console.log(JSON.stringify(samples));
process.exit(0);
