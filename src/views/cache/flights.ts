import type { RequestScope } from "../source.ts";

/**
 * Nobody waits for another's work past this many milliseconds: one of the waiters starts it again.
 * On Workers, work dies silently with the request that started it unless `waitUntil` holds it.
 */
function patienceWith(scope: RequestScope): number {
  return !scope.waitUntil && navigator.userAgent === "Cloudflare-Workers" ? 2000 : 15_000;
}

type Outcome = { readonly value: unknown } | { readonly error: unknown };

interface Flight {
  /** Each waits on a promise of its own, since one from a request that has ended never settles. */
  readonly waiters: Set<(outcome: Outcome) => void>;
  readonly overdueAt: number;
  readonly cancel: () => void;
}

/** Its result goes to other requests, so it may hold settled values only, and never a stream. */
type Work<T> = (controller: AbortController) => Promise<T>;

/** Runs work once for all who want it at the same time, and stops it when the last has left. */
export class Flights {
  readonly #flights = new Map<string, Flight>();

  async run<T>(name: string, work: Work<T>, scope: RequestScope, signal?: AbortSignal): Promise<T> {
    for (;;) {
      signal?.throwIfAborted();
      const now = Date.now();
      const found = this.#flights.get(name);
      const running = found && found.overdueAt > now ? found : undefined;
      const flight = running ?? this.#start(name, work, scope, now);
      const { promise, resolve } = Promise.withResolvers<Outcome | undefined>();
      const leave = (): void => {
        resolve(undefined);
        if (!flight.waiters.delete(resolve) || flight.waiters.size > 0) return;
        this.#remove(name, flight);
        flight.cancel();
      };
      flight.waiters.add(resolve);
      const timer = running && setTimeout(leave, running.overdueAt - now);
      signal?.addEventListener("abort", leave);
      const outcome = await promise;
      clearTimeout(timer);
      signal?.removeEventListener("abort", leave);
      if (!outcome) continue;
      if ("error" in outcome) throw outcome.error;
      return outcome.value as T;
    }
  }

  #start<T>(name: string, work: Work<T>, scope: RequestScope, now: number): Flight {
    this.#dropOverdue(now);
    const controller = new AbortController();
    // Workers let only the request that made a controller use it, so others ask through a promise.
    const unwanted = Promise.withResolvers<void>();
    unwanted.promise.then(() => controller.abort());
    const flight: Flight = {
      waiters: new Set(),
      overdueAt: now + patienceWith(scope),
      cancel: unwanted.resolve,
    };
    this.#flights.set(name, flight);
    const land = (outcome: Outcome): void => {
      this.#remove(name, flight);
      for (const resolve of flight.waiters) resolve(outcome);
      flight.waiters.clear();
    };
    const landed = work(controller).then((value) => land({ value }), (error) => land({ error }));
    scope.waitUntil?.(landed);
    return flight;
  }

  /** Work that died never removes itself. Work that is only slow goes on for its waiters. */
  #dropOverdue(now: number): void {
    for (const [name, { overdueAt }] of this.#flights) {
      if (overdueAt > now) break;
      this.#flights.delete(name);
    }
  }

  #remove(name: string, flight: Flight): void {
    if (this.#flights.get(name) === flight) this.#flights.delete(name);
  }
}
