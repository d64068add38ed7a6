import { runScript } from "../support/run_script.ts";
import { median } from "../support/statistics.ts";
import { printTable } from "../support/table.ts";
import { CHUNK_LENGTHS, type ChunkPlace, chunkPlaces } from "./dataset.ts";
import type { Load, Sample } from "./load_generator.ts";
import { drain, RUNTIMES, startServer, temporaryFolder } from "./servers.ts";

/** How one contender is asked for a chunk. */
export type Ask = (place: ChunkPlace) => { path: string; range?: string };

export function byCoordinate(prefix: string): Ask {
  return ({ length, chunk }) => ({ path: `${prefix}/${length}/c/${chunk}` });
}

async function checkAgreement(url: string, asks: Ask[], place: ChunkPlace): Promise<void> {
  const bodies = await Promise.all(asks.map(async (ask) => {
    const { path, range } = ask(place);
    return (await (await fetch(url + path, { headers: range ? { range } : {} })).bytes()).join();
  }));
  if (new Set(bodies).size > 1) throw new Error("The contenders send different bytes");
}

/** Prints the requests a second of the first contender, and of the others as a share of that. */
export async function compareThroughput(contenders: Record<string, Ask>): Promise<void> {
  const [[bareName, ...names], asks] = [Object.keys(contenders), Object.values(contenders)];
  const rows: string[][] = [];
  for (const runtime of RUNTIMES) {
    await using folder = await temporaryFolder();
    await using server = await startServer(runtime, `${folder.path}/data`);
    await drain(`${server.url}/-/fill`, 0);
    const { host, port } = new URL(server.url);
    for (const length of CHUNK_LENGTHS) {
      const places = chunkPlaces(length);
      await checkAgreement(server.url, asks, places[37]);
      const requests = asks.map((ask) =>
        places.map(ask).map(({ path, range }) =>
          `GET ${path} HTTP/1.1\r\nhost: ${host}\r\n${range ? `range: ${range}\r\n` : ""}\r\n`
        )
      );
      const warmUp = runtime === "workerd" ? 2000 : 10_000;
      const timing = { connections: 32, warmUp, rounds: 9, milliseconds: 250 };
      const load: Load = { port: Number(port), length, contenders: requests, ...timing };
      const file = `${folder.path}/load.json`;
      await Deno.writeTextFile(file, JSON.stringify(load));
      const all = await runScript<Sample[][]>("bun", "bench/serving/load_generator.ts", [file]);
      const [bare, ...ours] = all;
      const percent = (shares: number[]): string => `${Math.round(100 * median(shares))}%`;
      rows.push([
        runtime,
        `${length / 1024} KiB`,
        `${Math.round(median(bare.map((sample) => sample.perSecond)))}/s`,
        ...ours.map((each) => percent(each.map((s, round) => s.perSecond / bare[round].perSecond))),
        percent(bare.map((sample) => sample.busy)),
      ]);
    }
  }
  printTable(["runtime", "chunk", bareName, ...names, "load generator busy"], rows);
}
