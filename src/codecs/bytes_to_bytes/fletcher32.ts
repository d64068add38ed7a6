/** Bytes between reductions, few enough that the sums stay within 31 bits. */
const RUN = 480;

/** One's complement, so a multiple of 65535 is 65535 and only no data at all gives 0. */
function reduce(sum: number): number {
  return sum === 0 ? 0 : (sum - 1) % 65535 + 1;
}

/** HDF5's Fletcher-32: over big-endian words, of which the last is padded with a zero. */
export function fletcher32(bytes: Uint8Array): number {
  let sum = 0;
  let sumOfSums = 0;
  for (let i = 0; i < bytes.length;) {
    for (const stop = Math.min(bytes.length, i + RUN); i < stop; i += 2) {
      sum += (bytes[i] << 8) | (bytes[i + 1] ?? 0);
      sumOfSums += sum;
    }
    sum = reduce(sum);
    sumOfSums = reduce(sumOfSums);
  }
  return ((sumOfSums << 16) | sum) >>> 0;
}
