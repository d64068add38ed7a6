// A lock on one file, across processes, made of renames alone.
//
// A writer prepares a folder that holds one entry, its token, and renames the folder to the lock's
// name. That succeeds only if no folder is there, or an empty one. It commits with a rename that
// goes through its token. So removing a token both frees the lock and stops its owner from
// committing: a lock can be taken from a writer that only seems dead, and nothing is lost.
import { existsSync, mkdirSync, readdirSync, renameSync, rmdirSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { delay, jitteredBackoff } from "../../support/backoff.ts";
import { digestOf } from "../../support/bytes.ts";
import { hasCode, isMissing } from "./file_errors.ts";
import { WORKING_PREFIX } from "./root_folder.ts";

/** A lock is held for a few system calls, so a holder that is seen for this long has stopped. */
const STALE_MILLISECONDS = 1000;

/** The lock, or the folder, was taken away before the commit. Nothing was changed. */
export class LostLock extends Error {}

/**
 * Locks `target` and runs `commit` with the token's path, without yielding. `prepare` makes the
 * token beforehand, as a file or a folder.
 */
export async function withFileLock<T>(
  target: string,
  prepare: (token: string) => void | Promise<void>,
  commit: (token: string) => T,
  signal?: AbortSignal,
): Promise<T> {
  const id = crypto.randomUUID();
  const staging = join(dirname(target), `${WORKING_PREFIX}${id}`);
  // Names that some file systems take for one file must share a lock.
  const name = await digestOf(basename(target).normalize().toLowerCase());
  const lock = join(dirname(target), `${WORKING_PREFIX}${name}.lock`);
  try {
    mkdirSync(staging);
  } catch (error) {
    throw hasCode(error, "ENOENT") ? new LostLock() : error;
  }
  try {
    await prepare(join(staging, id));
    const waiter = new Waiter(lock);
    while (signal?.throwIfAborted(), !tryRename(staging, lock)) await waiter.wait();
  } catch (error) {
    rmSync(staging, { recursive: true, force: true });
    throw error;
  }
  try {
    return commit(join(lock, id));
  } catch (error) {
    throw isMissing(error) && !existsSync(join(lock, id)) ? new LostLock() : error;
  } finally {
    release(lock, id);
  }
}

function tryRename(staging: string, lock: string): boolean {
  try {
    renameSync(staging, lock);
    return true;
  } catch (error) {
    // Windows answers EPERM for a folder that is in the way.
    if (hasCode(error, "ENOTEMPTY", "EEXIST")) return false;
    if (hasCode(error, "EPERM") && existsSync(lock)) return false;
    throw error;
  }
}

function release(lock: string, token: string | undefined): void {
  try {
    if (token) rmSync(join(lock, token), { recursive: true, force: true });
    rmdirSync(lock);
  } catch {
    // The next writer already holds it. If instead the token stayed, it will go stale.
  }
}

class Waiter {
  #holder?: string;
  #since = 0;
  #tries = 0;

  constructor(readonly lock: string) {}

  async wait(): Promise<void> {
    await delay(jitteredBackoff(this.#tries++, 1, 50));
    let holder: string | undefined;
    try {
      [holder] = readdirSync(this.lock);
    } catch (error) {
      if (!isMissing(error)) throw error;
    }
    if (holder === undefined) return release(this.lock, undefined);
    if (holder !== this.#holder) [this.#holder, this.#since] = [holder, performance.now()];
    if (performance.now() - this.#since < STALE_MILLISECONDS) return;
    try {
      rmSync(join(this.lock, holder), { recursive: true, force: true });
    } catch (error) {
      if (!hasCode(error, "ENOENT", "ENOTEMPTY")) throw error;
    }
  }
}
