/** Groups items lazily. A batch ends once its weight, by default its length, reaches `limit`. */
export function* batches<T>(
  items: Iterable<T>,
  limit: number,
  weightOf: (item: T) => number = () => 1,
): Generator<T[]> {
  let batch: T[] = [];
  let weight = 0;
  for (const item of items) {
    batch.push(item);
    weight += weightOf(item);
    if (weight < limit) continue;
    yield batch;
    batch = [];
    weight = 0;
  }
  if (batch.length > 0) yield batch;
}
