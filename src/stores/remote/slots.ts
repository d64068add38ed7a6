/** A place among the running calls. It is lost if `renewed` is not kept up to date. */
export interface Slot {
  renewed: number;
  /** Called when a slot that had to wait may run. */
  readonly wake: () => void;
}

const LEASE_MILLISECONDS = 3000;

/**
 * A cap on running calls, with a bounded queue. Slots are leased, because workerd drops a request
 * that ends early without running its `finally`: a slot that it held would never come back.
 */
export class Slots {
  readonly #running = new Set<Slot>();
  readonly #waiting = new Set<Slot>();
  #reclaimed = 0;

  constructor(readonly concurrency: number, readonly maxWaiting: number) {}

  enter(slot: Slot): "running" | "waiting" | "full" {
    if (this.#running.size >= this.concurrency) this.reclaim();
    if (this.#running.size < this.concurrency) {
      this.#running.add(slot);
      return "running";
    }
    if (this.#waiting.size >= this.maxWaiting) return "full";
    this.#waiting.add(slot);
    return "waiting";
  }

  leave(slot: Slot): void {
    this.#waiting.delete(slot);
    if (this.#running.delete(slot)) this.#admit();
  }

  /** Takes back the slots whose holders have stopped renewing them. */
  reclaim(): void {
    const now = Date.now();
    if (now - this.#reclaimed < LEASE_MILLISECONDS / 10) return;
    this.#reclaimed = now;
    for (const slot of this.#running) {
      if (now - slot.renewed > LEASE_MILLISECONDS) this.#running.delete(slot);
    }
    this.#admit();
  }

  #admit(): void {
    for (const slot of this.#waiting) {
      if (this.#running.size >= this.concurrency) return;
      this.#waiting.delete(slot);
      this.#running.add(slot);
      slot.wake();
    }
  }
}
