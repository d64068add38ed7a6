export type MaybePromise<T> = T | Promise<T>;

/** Calls `next` with the value: at once, unless it has to be awaited. */
export function andThen<T, U>(
  value: MaybePromise<T>,
  next: (value: T) => MaybePromise<U>,
): MaybePromise<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}
