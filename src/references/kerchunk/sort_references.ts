import { Consolidator } from "../consolidate.ts";
import { Sorter } from "../pages/sorter.ts";
import { PartCache } from "../part_cache.ts";
import { checkReferenceKey, type Reference } from "../reference.ts";
import { type SetSource, stampOf, vanished } from "../set_source.ts";
import { readJson, type RenderTarget } from "./read_json.ts";
import { ScalarChunks } from "./scalar_chunks.ts";

export interface SortOptions {
  /** The most references that `gen` may stand for. */
  readonly maxGenerated: number;
  /** Called now and then with how many references have been read. */
  readonly onRead?: (count: number) => void;
  readonly signal?: AbortSignal;
}

export interface SortedReferences {
  /** The version of the file that was read. */
  readonly stamp: string;
  /** How many were read, duplicates included. */
  readonly count: number;
  /** In key order, each key once, with templates filled in. It can be gone through once. */
  readonly references: Iterable<Reference>;
}

function* rendered(references: Iterable<Reference>, render: RenderTarget): Generator<Reference> {
  let [source, target] = ["", ""];
  for (const reference of references) {
    if (!("data" in reference) && reference.target !== source) {
      target = render(reference.key, source = reference.target);
    }
    yield "data" in reference || target === source ? reference : { ...reference, target };
  }
}

/** Reads all of a kerchunk JSON file or Parquet folder, and adds its consolidated metadata. */
export async function sortReferences(
  source: SetSource,
  kind: "json" | "parquet",
  { maxGenerated, onRead, signal }: SortOptions,
): Promise<SortedReferences> {
  const sorter = new Sorter();
  const consolidator = new Consolidator();
  const scalars = new ScalarChunks();
  const add = (given: Reference): void => {
    const reference = scalars.respell(given);
    checkReferenceKey(reference.key);
    consolidator.add(reference);
    sorter.add(reference);
    if (sorter.count % 16384 === 0) onRead?.(sorter.count);
  };
  let stamp: string;
  let render: RenderTarget = (_, target) => target;
  if (kind === "json") {
    const object = await source.store.get(source.key, { signal });
    if (!object) throw vanished(source.key);
    stamp = await stampOf(object);
    render = await readJson(object, source.key, { add, maxGenerated, signal });
  } else {
    const { openParquet } = await import("./open_parquet.ts");
    const set = await openParquet(source, new PartCache(0), signal);
    stamp = set.version;
    for await (const references of set.all(signal)) for (const item of references) add(item);
  }
  scalars.check();
  const consolidated = consolidator.consolidated();
  if (consolidated) sorter.add(consolidated);
  onRead?.(sorter.count);
  return { stamp, count: sorter.count, references: rendered(sorter.sorted(), render) };
}
