/** Shorter reads are not counted: a store's own cap on concurrency bounds them. */
const UNCOUNTED_BYTES = 256 * 1024;
/** A request that dies on Workers never gives its share back. */
const LEASE_MILLISECONDS = 30_000;

interface Lease {
  readonly bytes: number;
  readonly endsAt: number;
}

/** Bounds the bytes on their way into a cache. A read that finds no room streams past it instead. */
export class FillBudget {
  readonly #leases = new Map<string, Lease>();
  #free: number;

  constructor(bytes: number) {
    this.#free = bytes;
  }

  /** Returns what gives the room back, if there is room. Reads with one name share their room. */
  reserve(name: string, bytes: number): (() => void) | undefined {
    if (bytes <= UNCOUNTED_BYTES) return () => {};
    const now = Date.now();
    for (const [oldest, lease] of this.#leases) {
      if (lease.endsAt > now) break;
      this.#release(oldest, lease);
    }
    if (this.#leases.has(name)) return () => {};
    if (bytes > this.#free) return undefined;
    const lease = { bytes, endsAt: now + LEASE_MILLISECONDS };
    this.#leases.set(name, lease);
    this.#free -= bytes;
    return () => this.#release(name, lease);
  }

  #release(name: string, lease: Lease): void {
    if (this.#leases.get(name) !== lease) return;
    this.#leases.delete(name);
    this.#free += lease.bytes;
  }
}
