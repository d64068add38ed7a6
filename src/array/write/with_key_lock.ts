import type { Store } from "../../stores/store.ts";
import { delay, jitteredBackoff } from "../../support/backoff.ts";

/** A request that a Worker has dropped never lets go, so a lock lapses. */
const LEASE_MILLISECONDS = 60_000;

const leases = new WeakMap<Store, Map<string, { until: number }>>();

/**
 * Runs one task at a time for a key of a store object, in this process. Waiters poll, because on
 * Workers a promise from another request may never settle.
 */
export async function withKeyLock<T>(
  store: Store,
  key: string,
  signal: AbortSignal | undefined,
  task: () => Promise<T>,
): Promise<T> {
  const held = leases.get(store) ?? new Map<string, { until: number }>();
  leases.set(store, held);
  for (let waits = 0; Date.now() < (held.get(key)?.until ?? 0); waits++) {
    await delay(jitteredBackoff(waits, 2, 100), signal);
  }
  const lease = { until: Date.now() + LEASE_MILLISECONDS };
  held.set(key, lease);
  try {
    return await task();
  } finally {
    if (held.get(key) === lease) held.delete(key);
  }
}
