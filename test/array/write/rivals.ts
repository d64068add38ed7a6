// Sixteen writers share one shard, and one array that they append to.
import { createArray, openArray, slice } from "../../../src/mod.ts";

export const RIVALS = 16;
const ROUNDS = 2;

export async function createShared(store) {
  const options = { dataType: "int32", chunkShape: [4] };
  await createArray(store, "shard", { ...options, shape: [4 * RIVALS], shardShape: [4 * RIVALS] });
  await createArray(store, "log", { ...options, shape: [0], shardShape: [8] });
}

export async function writeAsRival(store, rival) {
  const [shard, log] = [await openArray(store, "shard"), await openArray(store, "log")];
  for (let round = 0; round < ROUNDS; round++) {
    await shard.set([slice(4 * rival + round, 4 * rival + 4, ROUNDS)], rival + 1);
  }
  await log.append({ data: new Int32Array(3).fill(rival + 1), shape: [3] });
}

/** What was lost, if anything. */
export async function lostWrites(store) {
  const [shard, log] = await Promise.all(
    ["shard", "log"].map(async (path) => (await (await openArray(store, path)).get()).data),
  );
  const isWhole = (rival) =>
    log.filter((value) => value === rival).length === 3 &&
    log.lastIndexOf(rival) - log.indexOf(rival) === 2;
  return [
    ...[...shard].flatMap((value, i) => value === (i >> 2) + 1 ? [] : [`shard[${i}] is ${value}`]),
    ...Array.from({ length: RIVALS }, (_, i) => i + 1).filter((rival) => !isWhole(rival)).map((
      rival,
    ) => `append ${rival}`),
    ...log.length === 3 * RIVALS ? [] : [`the log has ${log.length} values`],
  ];
}
