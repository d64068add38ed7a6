import { AwsV4Signer } from "aws4fetch";
import { InvalidArgumentError, StoreError } from "../../errors.ts";
import type { S3Credentials, S3StoreOptions } from "./s3_options.ts";

const RENEWAL_MILLISECONDS = 5 * 60_000;

/** Signs requests with SigV4, and keeps a provider's credentials until they near their end. */
export class S3Signer {
  readonly #source: NonNullable<S3StoreOptions["credentials"]>;
  // Only settled values are shared: on workerd, another request's promise may never settle.
  #current?: S3Credentials;
  #signingKeys = new Map<string, ArrayBuffer>();

  constructor(source: NonNullable<S3StoreOptions["credentials"]>) {
    this.#source = typeof source === "function" ? source : checkCredentials(source);
  }

  /** Drops credentials that the origin says have expired. True if there may be newer ones. */
  expire(): boolean {
    this.#current = undefined;
    return typeof this.#source === "function";
  }

  async sign(method: string, url: URL, headers: Headers, region: string): Promise<void> {
    const { accessKeyId, secretAccessKey, sessionToken } = await this.#credentials();
    const signed = await new AwsV4Signer({
      method,
      url: url.href,
      // Proxies may rewrite other headers, and S3 requires only these to be signed.
      headers: [...headers].filter(([name]) => name.startsWith("x-amz-")),
      accessKeyId,
      secretAccessKey,
      sessionToken,
      service: "s3",
      region,
      cache: this.#signingKeys,
    }).sign();
    for (const [name, value] of signed.headers) headers.set(name, value);
  }

  async #credentials(): Promise<S3Credentials> {
    const source = this.#source;
    if (typeof source !== "function") return source;
    const left = (this.#current?.expiration?.getTime() ?? Infinity) - Date.now();
    if (this.#current && left > RENEWAL_MILLISECONDS) return this.#current;
    let provided: S3Credentials;
    try {
      provided = await source();
    } catch (cause) {
      if (this.#current && left > 0) return this.#current;
      throw new StoreError("The provider of S3 credentials failed", { cause, transient: true });
    }
    this.#signingKeys = new Map();
    return this.#current = checkCredentials(provided);
  }
}

function checkCredentials(credentials: S3Credentials): S3Credentials {
  for (const field of ["accessKeyId", "secretAccessKey", "sessionToken"] as const) {
    const value: unknown = credentials?.[field];
    if (field === "sessionToken" && !value) continue;
    if (typeof value !== "string" || !/^[ -~]+$/.test(value)) {
      throw new InvalidArgumentError(`S3 credentials need "${field}" as one line of ASCII text`);
    }
  }
  return credentials;
}
