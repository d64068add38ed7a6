import { ZarrError } from "../errors.ts";

const PULSE_MILLISECONDS = 200;
const MISSED_PULSES = 3;

interface Attempt<T> {
  readonly result: Promise<T>;
  readonly cancel: () => void;
  waiters: number;
  pulses: number;
}

/**
 * A task whose outcome several callers share, and which stops when the last of them leaves.
 *
 * On Workers the task dies with the request that started it. Its promise then rejects with the
 * runtime's own error, or never settles, which shows by a pulse on a timer that dies too. Either
 * way a caller who is still there starts it again.
 */
export class SharedWork<T> {
  readonly #task: (signal: AbortSignal) => Promise<T>;
  #attempt: Attempt<T> | undefined;
  #outcome: PromiseSettledResult<T> | undefined;

  constructor(task: (signal: AbortSignal) => Promise<T>) {
    this.#task = task;
  }

  get isRunning(): boolean {
    return this.#attempt !== undefined;
  }

  async join(signal?: AbortSignal): Promise<T> {
    while (!this.#outcome) {
      signal?.throwIfAborted();
      const isStarter = !this.#attempt;
      await this.#follow(this.#attempt ??= this.#start(), isStarter, signal);
    }
    signal?.throwIfAborted();
    if (this.#outcome.status === "rejected") throw this.#outcome.reason;
    return this.#outcome.value;
  }

  #start(): Attempt<T> {
    const controller = new AbortController();
    // Workers let only the request that made a controller use it, so others ask through a promise.
    const unwanted = Promise.withResolvers<void>();
    unwanted.promise.then(() => controller.abort());
    const pulse = setInterval(() => attempt.pulses++, PULSE_MILLISECONDS);
    const result = this.#task(controller.signal).finally(() => clearInterval(pulse));
    const attempt = { result, cancel: unwanted.resolve, waiters: 0, pulses: 0 };
    return attempt;
  }

  /** Returns when the attempt has ended or died, or the caller has left. */
  async #follow(attempt: Attempt<T>, isStarter: boolean, signal?: AbortSignal): Promise<void> {
    // A promise of the caller's own, so that what follows runs in the caller's request.
    const woken = Promise.withResolvers<PromiseSettledResult<T> | "dead" | "left">();
    const leave = (): void => woken.resolve("left");
    let [seen, missed] = [attempt.pulses, 0];
    const watch = setInterval(() => {
      missed = attempt.pulses === seen ? missed + 1 : 0;
      seen = attempt.pulses;
      if (missed === MISSED_PULSES) woken.resolve("dead");
    }, PULSE_MILLISECONDS);
    Promise.allSettled([attempt.result]).then(([outcome]) => woken.resolve(outcome));
    signal?.addEventListener("abort", leave);
    attempt.waiters++;
    const end = await woken.promise;
    attempt.waiters--;
    signal?.removeEventListener("abort", leave);
    clearInterval(watch);
    if (end === "left" && attempt.waiters > 0) return;
    if (this.#attempt === attempt) this.#attempt = undefined;
    if (end === "left") return attempt.cancel();
    if (end === "dead") return;
    if (end.status === "fulfilled" || isStarter || end.reason instanceof ZarrError) {
      this.#outcome ??= end;
    }
  }
}
