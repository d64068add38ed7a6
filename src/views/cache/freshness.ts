import { InvalidArgumentError } from "../../errors.ts";

const ABSENCE_MILLISECONDS = 10_000;
const WRITES_REMEMBERED = 1024;

/** Decides whether what the origin once said may still be served. Times are in milliseconds. */
export class Freshness {
  readonly lifetime: number;
  /** When any key was last written through the source. */
  lastWrite = 0;
  readonly #writes = new Map<string, number>();
  /** No key outside `#writes` was written after this. */
  #forgottenWrite = 0;
  #clock = 0;

  constructor(maxAge: number | "immutable") {
    if (maxAge !== "immutable" && !(typeof maxAge === "number" && maxAge >= 0)) {
      throw new InvalidArgumentError(
        `Cannot cache: maxAge takes seconds from 0 or "immutable", received ${String(maxAge)}`,
      );
    }
    this.lifetime = maxAge === "immutable" ? Infinity : maxAge * 1000;
  }

  /** The time, later at each call, so that it orders events even where the clock stands still. */
  now(): number {
    return this.#clock = Math.max(Date.now(), this.#clock + 0.001);
  }

  /**
   * Whether the answer to a question asked at `checkedAt` is young enough for a request that began
   * at `since`. One asked after the request began always is.
   */
  isYoung(checkedAt: number, since: number, present: boolean): boolean {
    const lifetime = present ? this.lifetime : Math.min(this.lifetime, ABSENCE_MILLISECONDS);
    return since - checkedAt < lifetime;
  }

  /** Whether a write to `key` may have ended after `time`. */
  isWrittenAfter(key: string, time: number): boolean {
    return this.lastWrite > time && (this.#writes.get(key) ?? this.#forgottenWrite) > time;
  }

  noteWrite(key: string): void {
    this.#writes.delete(key);
    this.#writes.set(key, this.lastWrite = this.now());
    if (this.#writes.size <= WRITES_REMEMBERED) return;
    const [[oldest, time]] = this.#writes;
    this.#writes.delete(oldest);
    this.#forgottenWrite = time;
  }
}
