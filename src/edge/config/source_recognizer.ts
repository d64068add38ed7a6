import { InvalidArgumentError, StoreError } from "../../errors.ts";
import type { ReferenceOptions } from "../../references/reference_options.ts";
import type { Store } from "../../stores/store.ts";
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
export function allowedPrefixes(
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

async function isZip(store: Store, key: string): Promise<boolean> {
  if (key === "") return false;
  if (ZIP_NAME.test(key)) return await store.head(key) !== undefined;
  const object = await store.get(key, { range: { offset: 0, length: ZIP_SIGNATURE.length } });
  return object !== undefined && equalBytes(await object.bytes(), ZIP_SIGNATURE);
}

/**
 * Checks a source's settings now, and gives the function that finds out what the source holds: a
 * zip file, references, or plain objects.
 */
export function sourceRecognizer(
  mount: MountConfig,
  surroundings: Surroundings,
): () => Promise<Contents> {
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

  const asZip = async (): Promise<Contents | undefined> => {
    if (!await isZip(parent, key)) return undefined;
    const { ZipStore } = await import("../../stores/zip.ts");
    return { store: await ZipStore.open(parent, key), kind: "zip" };
  };
  const asReferences = async (): Promise<Contents | undefined> => {
    const { openReferences } = await import("../../references/open_references.ts");
    const store = await openReferences(parent, key, options);
    return store && { store, kind: "references" };
  };

  return async () => {
    if (!namesContainer(mount.source)) {
      const [zip, references] = await Promise.all([unlessRefused(asZip()), asReferences()]);
      return zip ?? references ?? { store: plain, kind: "unknown" };
    }
    const found = ZIP_NAME.test(key) ? await asZip() : await asReferences();
    if (found) return found;
    // Looking for references passes over a refusal, which is the better explanation.
    await parent.head(key);
    // Serving it as an empty folder would make every chunk look absent.
    throw new StoreError(
      `Cannot open the source: no zip file or references can be read at "${key}"`,
    );
  };
}
