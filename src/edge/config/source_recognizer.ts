import { InvalidArgumentError, StoreError } from "../../errors.ts";
import type { ReferenceOptions } from "../../references/reference_options.ts";
import type { ObjectInfo, Store } from "../../stores/store.ts";
import { equalBytes } from "../../support/bytes.ts";
import { unlessRefused } from "../unless_refused.ts";
import type { Contents } from "../mount.ts";
import { openLocation, schemeOf, splitLocation, type Surroundings } from "./open_location.ts";
import type { MountConfig } from "./parse_config.ts";

const ZIP_NAME = /\.(zip|ozx)$/i;
const REFERENCES_NAME = /\.(json(\.gz|\.zstd?)?|parq|parquet)$/i;
const ZIP_SIGNATURE = new Uint8Array([0x50, 0x4b, 3, 4]);

export function namesContainer(source: string): boolean {
  const [, name] = splitLocation(source);
  return ZIP_NAME.test(name) || REFERENCES_NAME.test(name);
}

/** A prefix that needs credentials or a binding comes with the store that has them. */
function allowedPrefixes(
  mount: MountConfig,
  surroundings: Surroundings,
): ReferenceOptions["allow"] {
  const { endpoint, region, credentials } = mount;
  return mount.allow?.map((entry) => {
    const { prefix, ...settings } = typeof entry === "string"
      ? { prefix: entry, endpoint, region, credentials }
      : entry;
    if (["http", "https", "gs"].includes(schemeOf(prefix) ?? "")) return prefix;
    return { prefix, store: openLocation(prefix, settings, surroundings) };
  });
}

async function findZip(store: Store, key: string): Promise<ObjectInfo | undefined> {
  if (key === "") return undefined;
  if (ZIP_NAME.test(key)) return await store.head(key);
  const object = await store.get(key, { range: { offset: 0, length: ZIP_SIGNATURE.length } });
  return object && equalBytes(await object.bytes(), ZIP_SIGNATURE) ? object : undefined;
}

/**
 * Checks a source's settings now, and gives the function that finds out what the source holds: a
 * zip file, references, or plain objects.
 */
export function sourceRecognizer(
  mount: MountConfig,
  surroundings: Surroundings,
): (previous?: Contents) => Promise<Contents> {
  const plain = openLocation(mount.source, mount, surroundings);
  const [url, key] = splitLocation(mount.source);
  if (/^(zarr|attributes)\.json$/.test(key)) {
    throw new InvalidArgumentError(
      `Cannot open "${key}" as a source: name the folder that holds it`,
    );
  }
  const parent = openLocation(url, mount, surroundings);
  const { base, sparse, maxAge } = mount;
  const allow = allowedPrefixes(mount, surroundings);
  const options = { url, allow, base, sparse, maxAge: maxAge === "immutable" ? Infinity : maxAge };
  const isContainer = namesContainer(mount.source);

  const asZip = async (previous?: Contents): Promise<Contents | undefined> => {
    const info = await findZip(parent, key);
    if (!info) return undefined;
    const version = `zip ${info.etag} ${info.size} ${info.lastModified?.getTime()}`;
    if (version === previous?.version) return previous;
    const { ZipStore } = await import("../../stores/zip.ts");
    const store = await ZipStore.open(parent, key);
    return { store, version, expires: true, doubtedBy: [422, 502, 503] };
  };
  const asReferences = async (): Promise<Contents | undefined> => {
    const { openReferences } = await import("../../references/open_references.ts");
    const store = await openReferences(parent, key, options);
    return store && { store, version: "references", expires: false, doubtedBy: [] };
  };

  return async (previous) => {
    if (isContainer || previous?.expires) {
      const found = REFERENCES_NAME.test(key) ? await asReferences() : await asZip(previous);
      if (found) return found;
      // Serving it as an empty folder would make every chunk look absent.
      throw new StoreError(`Cannot open the source: no zip file or references are at "${key}"`);
    }
    const found = await Promise.all([unlessRefused(asZip()), unlessRefused(asReferences())]);
    return found[0] ?? found[1] ??
      { store: plain, version: "plain", expires: false, doubtedBy: [404, 502] };
  };
}
