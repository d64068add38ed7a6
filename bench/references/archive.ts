// A made-up archive: one array whose chunks, of uneven sizes, lie one after another in its files.

export interface Archive {
  readonly name: string;
  readonly chunksPerFile: number;
  readonly shuffled: boolean;
}

export const ARCHIVES: readonly Archive[] = [
  { name: "in order, 1,000 a file", chunksPerFile: 1000, shuffled: false },
  { name: "shuffled, 10 a file", chunksPerFile: 10, shuffled: true },
];

export const PREFIX = "s3://archive/sea-surface-temperature/v2/";

/** Where chunk `n` starts. Sizes are from 20 to 100 kB, and have no pattern to compress. */
function startOf(n: number, inFile: number): number {
  let hash = Math.imul(n ^ n >>> 15, 0x2c1b3c6d);
  hash = Math.imul(hash ^ hash >>> 12, 0x297a2d39);
  return 60_000 * inFile + ((hash ^ hash >>> 15) >>> 0) % 40_000;
}

export function referenceOf(
  { chunksPerFile }: Archive,
  n: number,
): { key: string; file: string; offset: number; length: number } {
  const [time, inFile] = [Math.floor(n / chunksPerFile), n % chunksPerFile];
  const offset = startOf(n, inFile);
  return {
    key: `sst/${time}.${Math.floor(inFile / 40)}.${inFile % 40}`,
    file: `${Math.floor(time / 8760)}/sst_${`${time}`.padStart(8, "0")}_analysis.nc`,
    offset,
    length: startOf(n + 1, inFile + 1) - offset,
  };
}

/** Visits each number below `count` once, far from the one before. The multiplier is prime. */
export function scatter(i: number, count: number): number {
  return i * 15_485_863 % count;
}

export function* kerchunkText(archive: Archive, count: number): Generator<string> {
  let text = '{"version": 1, "refs": {';
  for (let i = 0; i < count; i++) {
    const { key, file, offset, length } = referenceOf(
      archive,
      archive.shuffled ? scatter(i, count) : i,
    );
    text += `${i > 0 ? ", " : ""}"${key}": ["${PREFIX}${file}", ${offset}, ${length}]`;
    if (text.length < 65536) continue;
    yield text;
    text = "";
  }
  yield `${text}}}`;
}
