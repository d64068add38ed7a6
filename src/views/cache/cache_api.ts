import { bytesOf, digestOf } from "../../support/bytes.ts";
import type { Span } from "../../support/span.ts";
import type { RequestScope } from "../source.ts";
import { endOf } from "./spans.ts";

/** The part of the Cache API that is used. */
export interface CacheLike {
  match(request: Request): Promise<Response | undefined>;
  put(request: Request, response: Response): Promise<void>;
  delete(request: Request): Promise<boolean>;
}

export interface CacheApiOptions {
  /** The runtime's `caches`. */
  readonly storage: { open(name: string): Promise<CacheLike> };
  /** Says which store this is. Sources with the same namespace share their entries. */
  readonly namespace: string;
}

/** A named cache, unlike the default one, is never consulted for a request from outside. */
const CACHE_NAME = "zarr-edge-1";
/** Workers' free plan allows 50 subrequests, these among them, and the origin needs a few. */
const CALLS_PER_REQUEST = 42;
const TIMEOUT_MILLISECONDS = 2000;
const KEEP_SECONDS = 7 * 86_400;

/** Bytes by name in the Cache API. No call throws or hangs: a failure is a miss. */
export class CacheApi {
  readonly #options: CacheApiOptions;
  readonly #callsMade = new WeakMap<RequestScope, number>();

  constructor(options: CacheApiOptions) {
    this.#options = options;
  }

  callsLeft(scope: RequestScope): number {
    return CALLS_PER_REQUEST - (this.#callsMade.get(scope) ?? 0);
  }

  /** An entry, or exactly `span` of it. */
  get(scope: RequestScope, name: string, span?: Span): Promise<Uint8Array | undefined> {
    return this.#rationed(scope, name, async (cache, url) => {
      const range = span && `${span.offset}-${endOf(span) - 1}`;
      const headers = range ? { range: `bytes=${range}` } : undefined;
      const response = await cache.match(new Request(url, { headers }));
      if (!response) return undefined;
      const bytes = new Uint8Array(await response.arrayBuffer());
      const isCut = response.status === 206 &&
        response.headers.get("content-range")?.startsWith(`bytes ${range}/`);
      if (!isCut && response.status !== 200) return undefined;
      if (!span) return bytes;
      // Not every runtime's cache cuts ranges.
      const part = isCut ? bytes : bytes.subarray(span.offset, endOf(span));
      return part.length === span.length ? part : undefined;
    });
  }

  async put(scope: RequestScope, name: string, bytes: Uint8Array): Promise<void> {
    const headers = {
      "cache-control": `max-age=${KEEP_SECONDS}`,
      "content-length": `${bytes.length}`,
      "content-type": "application/octet-stream",
    };
    await this.#rationed(
      scope,
      name,
      (cache, url) => cache.put(new Request(url), new Response(bytesOf(bytes), { headers })),
    );
  }

  /** Never rationed, since it is what makes a write visible. */
  async delete(scope: RequestScope, name: string): Promise<void> {
    await this.#call(scope, name, (cache, url) => cache.delete(new Request(url)));
  }

  #rationed<T>(scope: RequestScope, name: string, use: Use<T>): Promise<T | undefined> {
    return this.callsLeft(scope) > 0 ? this.#call(scope, name, use) : Promise.resolve(undefined);
  }

  async #call<T>(scope: RequestScope, name: string, use: Use<T>): Promise<T | undefined> {
    this.#callsMade.set(scope, (this.#callsMade.get(scope) ?? 0) + 1);
    const { storage, namespace } = this.#options;
    const attempt = async (): Promise<T> => {
      const digest = await digestOf(JSON.stringify([namespace, name]));
      const url = `${scope.origin ?? "https://zarr-edge.invalid"}/.cache/${digest}`;
      return use(await storage.open(CACHE_NAME), url);
    };
    const timeout = Promise.withResolvers<never>();
    const timer = setTimeout(timeout.reject, TIMEOUT_MILLISECONDS);
    try {
      return await Promise.race([attempt(), timeout.promise]);
    } catch {
      // This request waits for a failing cache no second time.
      this.#callsMade.set(scope, Infinity);
      return undefined;
    } finally {
      clearTimeout(timer);
    }
  }
}

type Use<T> = (cache: CacheLike, url: string) => Promise<T>;
