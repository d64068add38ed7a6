import { StoreError } from "../errors.ts";

/** The store's folder does not exist. To a reader that is a fault; a writer may go on to make it. */
export class MissingRootError extends StoreError {}

/** A conditional write lost its answer, so it may or may not have been made. */
export class UncertainWriteError extends StoreError {}
