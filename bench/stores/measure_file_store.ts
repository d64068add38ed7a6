// Prints FileStore's figures on the runtime that runs this, as JSON.
import fs from "node:fs";
import { open } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { FileStore } from "../../src/stores/file.ts";

const LARGE_BYTES = 2 ** 30;
const RANGE = { offset: 4096, length: 65_536 };
const READS = 4000;

const root = fs.mkdtempSync(join(tmpdir(), "file-store-bench-"));
const path = join(root, "large");
const store = new FileStore(root);

async function extraMebibytes(): Promise<number> {
  const before = process.memoryUsage.rss();
  let peak = before;
  let size = 0;
  for await (const piece of (await store.get("large"))?.body ?? []) {
    size += piece.length;
    peak = Math.max(peak, process.memoryUsage.rss());
  }
  if (size !== LARGE_BYTES) throw new Error(`Streamed ${size} bytes`);
  return (peak - before) / 2 ** 20;
}

async function bareRead(): Promise<void> {
  const file = await open(path);
  await file.read(new Uint8Array(RANGE.length), 0, RANGE.length, RANGE.offset);
  await file.close();
}

async function storeRead(): Promise<void> {
  await (await store.get("large", { range: RANGE }))?.bytes();
}

async function perSecond(read: () => Promise<void>): Promise<number> {
  const started = performance.now();
  await Promise.all(Array.from({ length: 8 }, async () => {
    for (let i = 0; i < READS / 8; i++) await read();
  }));
  return READS / (performance.now() - started) * 1000;
}

try {
  fs.writeFileSync(path, "");
  fs.truncateSync(path, LARGE_BYTES);
  const memory = await extraMebibytes();
  const [bare, ours] = [await perSecond(bareRead), await perSecond(storeRead)];
  console.log(JSON.stringify({ memory, bare, ours }));
} finally {
  fs.rmSync(root, { recursive: true });
}
