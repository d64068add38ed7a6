import { StoreError, UnsupportedError } from "../errors.ts";

/**
 * For a guess that the origin is free to turn down, as a bucket does that allows no listing or
 * nothing above the mount. A passing fault still throws, because it leaves the answer unknown.
 */
export async function unlessRefused<T>(answer: Promise<T>): Promise<T | undefined> {
  try {
    return await answer;
  } catch (error) {
    if (error instanceof StoreError ? !error.transient : error instanceof UnsupportedError) return;
    throw error;
  }
}
