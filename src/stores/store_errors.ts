import { StoreError } from "../errors.ts";

/** The store's folder does not exist. To a reader that is a fault; a writer may go on to make it. */
export class MissingRootError extends StoreError {}

/** What `read` gives, or `nothing` where the store's folder has yet to be made. */
export function unlessRootMissing<T, U = undefined>(read: Promise<T>, nothing?: U): Promise<T | U> {
  return read.catch((error) => {
    if (error instanceof MissingRootError) return nothing as U;
    throw error;
  });
}

/** A conditional write lost its answer, so it may or may not have been made. */
export class UncertainWriteError extends StoreError {}
