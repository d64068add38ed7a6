import { InvalidArgumentError } from "../../errors.ts";

/** How a store that reaches over a network deals with faults. The limits are for one store. */
export interface RemoteOptions {
  /**
   * Milliseconds that the origin may stay silent, before it answers or within a body. An upload
   * gets as much again for each MiB. 15,000 by default.
   */
  readonly timeout?: number;
  /** Further tries after a time-out, a broken connection, 429 or 5xx. 3 by default. */
  readonly retries?: number;
  /** Calls to the origin at once. 64 by default. */
  readonly concurrency?: number;
  /** Calls that may wait their turn. One more fails at once, as transient. 4,096 by default. */
  readonly maxWaiting?: number;
}

export function checkWholeNumber(name: string, value: number, least: number): number {
  if (Number.isSafeInteger(value) && value >= least) return value;
  throw new InvalidArgumentError(
    `The option "${name}" takes a whole number from ${least}, received ${String(value)}`,
  );
}

export function resolveRemoteOptions(options: RemoteOptions): Required<RemoteOptions> {
  return {
    timeout: checkWholeNumber("timeout", options.timeout ?? 15_000, 1),
    retries: checkWholeNumber("retries", options.retries ?? 3, 0),
    concurrency: checkWholeNumber("concurrency", options.concurrency ?? 64, 1),
    maxWaiting: checkWholeNumber("maxWaiting", options.maxWaiting ?? 4096, 0),
  };
}
