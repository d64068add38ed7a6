/**
 * Runs `task` on each item, at most `limit` at once, taking items only as places come free.
 * After a failure no new task starts, and the first error is thrown once the running ones end.
 */
export async function forEachConcurrently<T>(
  items: Iterable<T> | AsyncIterable<T>,
  limit: number,
  task: (item: T) => void | Promise<void>,
): Promise<void> {
  const errors: unknown[] = [];
  let running = 0;
  let wake = (): void => {};
  const oneEnds = (): Promise<void> => new Promise((resolve) => wake = resolve);
  const run = async (item: T): Promise<void> => {
    running++;
    try {
      await task(item);
    } catch (error) {
      errors.push(error);
    }
    running--;
    wake();
  };
  try {
    for await (const item of items) {
      if (errors.length === 0) run(item);
      while (running >= limit) await oneEnds();
      if (errors.length > 0) break;
    }
  } finally {
    while (running > 0) await oneEnds();
  }
  if (errors.length > 0) throw errors[0];
}
