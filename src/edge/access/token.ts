import * as v from "valibot";
import { InvalidArgumentError } from "../../errors.ts";
import { utf8 } from "../../support/bytes.ts";
import { normalizePath } from "../../support/keys.ts";

const SHORTEST_SECRET = 16;

// Strict, because a claim that a later version adds may narrow what the token allows.
const CLAIMS = v.strictObject({
  v: v.literal(1),
  mount: v.string(),
  prefix: v.string(),
  write: v.boolean(),
  exp: v.pipe(v.number(), v.finite()),
  iat: v.optional(v.number()),
});

/** What a token allows, until `exp` in seconds since 1970. */
export interface Grant {
  readonly mount: string;
  readonly prefix: string;
  readonly write: boolean;
  readonly exp: number;
}

/** Options of {@link createToken}. */
export interface TokenOptions {
  /** The handler's secret. */
  readonly secret: string;
  /** The one mount that the token opens. */
  readonly mount: string;
  /** The path in the mount at and below which it holds. All of the mount by default. */
  readonly prefix?: string;
  /** Whether it allows `PUT` and `DELETE` as well as reading. */
  readonly write?: boolean;
  /** When it stops working. */
  readonly expires: Date;
}

export function checkSecret(secret: string | undefined, purpose: string): string {
  if (secret !== undefined && secret.length >= SHORTEST_SECRET) return secret;
  throw new InvalidArgumentError(
    `Cannot ${purpose}: set the secret (ZARR_EDGE_SECRET) to ${SHORTEST_SECRET} characters or ` +
      `more, such as the output of "openssl rand -hex 32"; received ${secret?.length ?? "none"}`,
  );
}

// Given text, Hono would take a secret that holds the word PUBLIC or PRIVATE for a PEM key.
function keyOf(secret: string): Promise<CryptoKey> {
  const algorithm = { name: "HMAC", hash: "SHA-256" };
  return crypto.subtle.importKey("raw", utf8(secret), algorithm, false, ["sign", "verify"]);
}

/**
 * Makes a token, for an `Authorization: Bearer` header or a `/t/<token>/` path.
 *
 * @example
 * ```ts
 * import { createHandler, createToken } from "@zarr-edge/core/edge";
 * import { MemoryStore } from "@zarr-edge/core/stores";
 *
 * const secret = crypto.randomUUID();
 * const scans = { store: new MemoryStore(), access: "token" } as const;
 * const handler = createHandler({ mounts: { scans }, secret });
 *
 * const expires = new Date(Date.now() + 3_600_000);
 * const token = await createToken({ secret, mount: "scans", expires });
 * const response = await handler(new Request(`http://localhost/t/${token}/raw/scans/`));
 * console.log(response.status); // 200
 * ```
 */
export async function createToken(options: TokenOptions): Promise<string> {
  const { secret, mount, prefix = "", write = false, expires } = options;
  const exp = expires instanceof Date ? Math.floor(expires.getTime() / 1000) : NaN;
  const claims = { v: 1, mount, prefix: normalizePath(prefix), write, exp };
  if (!v.is(CLAIMS, claims)) {
    throw new InvalidArgumentError(
      "Cannot make a token: mount takes a name, write a boolean and expires a valid Date, " +
        `received ${JSON.stringify({ mount, write, expires })}`,
    );
  }
  const { sign } = await import("hono/jwt");
  return await sign(claims, await keyOf(checkSecret(secret, "make a token")), "HS256");
}

/** What a token of ours allows, expired or not, or `undefined` for any other text. */
export async function readToken(token: string, secret: string): Promise<Grant | undefined> {
  const { verify } = await import("hono/jwt");
  const key = await keyOf(secret);
  const claims = await verify(token, key, { alg: "HS256", exp: false, iat: false })
    .catch(() => undefined);
  return v.is(CLAIMS, claims) ? claims : undefined;
}
