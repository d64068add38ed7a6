import type { RequestScope } from "../source.ts";

/**
 * On Workers, work dies silently with the request that started it unless `waitUntil` holds it. So
 * nobody waits for another's work past this age: one of the waiters starts it again.
 */
const PATIENCE_MILLISECONDS = 4000;

interface Flight {
  readonly result: Promise<unknown>;
  readonly overdueAt: number;
  readonly cancel: () => void;
  waiters: number;
}

/** Its result goes to other requests, so it may hold settled values only, and never a stream. */
type Work<T> = (controller: AbortController) => Promise<T>;

/** Runs work once for all who want it at the same time, and stops it when the last has left. */
export class Flights {
  readonly #flights = new Map<string, Flight>();

  run<T>(name: string, work: Work<T>, scope: RequestScope, signal?: AbortSignal): Promise<T> {
    if (signal?.aborted) return Promise.reject(signal.reason);
    const running = this.#flights.get(name);
    const patience = running ? running.overdueAt - Date.now() : 0;
    const flight = running && patience > 0 ? running : this.#start(name, work, scope);
    flight.waiters++;
    return new Promise<T>((resolve, reject) => {
      let waiting = true;
      const stopWaiting = (): boolean => {
        if (!waiting) return false;
        waiting = false;
        clearTimeout(timer);
        signal?.removeEventListener("abort", onAbort);
        return true;
      };
      const leave = (): void => {
        if (!stopWaiting() || --flight.waiters > 0) return;
        this.#remove(name, flight);
        flight.cancel();
      };
      const onAbort = (): void => {
        leave();
        reject(signal?.reason);
      };
      const timer = flight !== running ? undefined : setTimeout(() => {
        leave();
        this.#remove(name, flight);
        resolve(this.run(name, work, scope, signal));
      }, patience);
      signal?.addEventListener("abort", onAbort);
      flight.result.then(
        (value) => stopWaiting() && resolve(value as T),
        (error) => stopWaiting() && reject(error),
      );
    });
  }

  #start<T>(name: string, work: Work<T>, scope: RequestScope): Flight {
    const now = Date.now();
    // Work that died never removes itself.
    for (const [oldest, { overdueAt }] of this.#flights) {
      if (overdueAt > now) break;
      this.#flights.delete(oldest);
    }
    const controller = new AbortController();
    // Workers let only the request that made a controller use it, so others ask through a promise.
    const unwanted = Promise.withResolvers<void>();
    unwanted.promise.then(() => controller.abort());
    const flight: Flight = {
      result: work(controller),
      overdueAt: now + PATIENCE_MILLISECONDS,
      cancel: unwanted.resolve,
      waiters: 0,
    };
    this.#flights.set(name, flight);
    const land = (): void => this.#remove(name, flight);
    const landed = flight.result.then(land, land);
    scope.waitUntil?.(landed);
    return flight;
  }

  #remove(name: string, flight: Flight): void {
    if (this.#flights.get(name) === flight) this.#flights.delete(name);
  }
}
