import { isWorkerd } from "./is_workerd.ts";

const PING_MILLISECONDS = 200;
const MISSED_PINGS = 3;
const FORGET_MILLISECONDS = 60_000;

interface Keeper {
  /** Keeps work alive after its request ends, on runtimes that would drop it. */
  readonly waitUntil?: (work: Promise<unknown>) => void;
}

/** Its result goes to other requests, so it may hold settled values only, and never a stream. */
type Work<T> = (controller: AbortController) => Promise<T>;

type Outcome = { readonly value: unknown } | { readonly error: unknown };

interface Flight {
  /** Each waits on a promise of its own, since one from a request that has ended never settles. */
  readonly waiters: Set<(outcome: Outcome) => void>;
  readonly cancel: () => void;
  /** On workerd, asks the request that does the work for a sign of life. */
  ping?: () => void;
  answers: number;
  heardAt: number;
}

/** What follows a promise runs in the request that made it, and only while that request lives. */
function answerPings(flight: Flight): void {
  const { promise, resolve } = Promise.withResolvers<void>();
  flight.ping = resolve;
  flight.heardAt = Date.now();
  promise.then(() => {
    flight.answers++;
    answerPings(flight);
  });
}

function watch(flight: Flight, onDeath: () => void): ReturnType<typeof setInterval> {
  let [seen, missed] = [flight.answers, 0];
  flight.ping?.();
  return setInterval(() => {
    missed = flight.answers === seen ? missed + 1 : 0;
    seen = flight.answers;
    if (missed < MISSED_PINGS) flight.ping?.();
    else onDeath();
  }, PING_MILLISECONDS);
}

/** workerd fails the work of a dying request with errors of its own, which have no subclass. */
function mayBeDeath(error: unknown): boolean {
  return isWorkerd() && (error instanceof DOMException ||
    error instanceof Error && (error.constructor === Error || error.constructor === TypeError));
}

/**
 * Runs work once for all who want it at the same time, and stops it when the last has left.
 *
 * On workerd, work dies with the request that started it unless `waitUntil` holds it. It then fails
 * with the runtime's error or never settles, and either way one who still waits starts it again.
 */
export class Flights {
  readonly #flights = new Map<string, Flight>();

  async run<T>(name: string, work: Work<T>, signal?: AbortSignal, keeper?: Keeper): Promise<T> {
    for (;;) {
      signal?.throwIfAborted();
      const running = this.#flights.get(name);
      const flight = running ?? this.#start(name, work, keeper);
      const { promise, resolve } = Promise.withResolvers<Outcome | undefined>();
      const leave = (): void => {
        resolve(undefined);
        if (!flight.waiters.delete(resolve) || flight.waiters.size > 0) return;
        this.#remove(name, flight);
        flight.cancel();
      };
      flight.waiters.add(resolve);
      const timer = running?.ping && watch(flight, () => {
        this.#remove(name, flight);
        leave();
      });
      signal?.addEventListener("abort", leave);
      const outcome = await promise;
      if (timer !== undefined) clearInterval(timer);
      signal?.removeEventListener("abort", leave);
      if (!outcome) continue;
      if ("value" in outcome) return outcome.value as T;
      if (!running || !mayBeDeath(outcome.error)) throw outcome.error;
    }
  }

  #start<T>(name: string, work: Work<T>, keeper: Keeper | undefined): Flight {
    const controller = new AbortController();
    // Workers let only the request that made a controller use it, so others ask through a promise.
    const unwanted = Promise.withResolvers<void>();
    unwanted.promise.then(() => controller.abort());
    const flight: Flight = { waiters: new Set(), cancel: unwanted.resolve, answers: 0, heardAt: 0 };
    if (isWorkerd()) {
      answerPings(flight);
      this.#forgetSilent(flight.heardAt - FORGET_MILLISECONDS);
    }
    this.#flights.set(name, flight);
    const land = (outcome: Outcome): void => {
      this.#remove(name, flight);
      for (const resolve of flight.waiters) resolve(outcome);
      flight.waiters.clear();
    };
    const landed = work(controller).then((value) => land({ value }), (error) => land({ error }));
    keeper?.waitUntil?.(landed);
    return flight;
  }

  /** Work that died with nobody watching never removes itself. The oldest comes first. */
  #forgetSilent(since: number): void {
    for (const [name, { heardAt }] of this.#flights) {
      if (heardAt > since) break;
      this.#flights.delete(name);
    }
  }

  #remove(name: string, flight: Flight): void {
    if (this.#flights.get(name) === flight) this.#flights.delete(name);
  }
}
