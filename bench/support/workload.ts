// The data that the benchmarks use. Web APIs alone, so that it runs on every runtime.

/** The main workload's layout: 64 MiB of uint16. */
export const WORKLOAD = {
  shape: [128, 512, 512],
  chunkShape: [32, 64, 64],
  shardShape: [128, 256, 256],
};

/** Uniform numbers in [0, 1), the same for a seed on every runtime (xorshift32). */
export function seededRandom(seed: number): () => number {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

/** A smooth 3-D field plus noise, like a detector's frames. As uint16 it compresses about twice. */
export function smoothField(
  [depth, height, width]: readonly number[],
  { dataType = "uint16", seed = 1 }: { dataType?: "uint16" | "float32"; seed?: number } = {},
): Uint16Array | Float32Array {
  const data = new (dataType === "uint16" ? Uint16Array : Float32Array)(depth * height * width);
  const random = seededRandom(seed);
  const across = Float64Array.from({ length: width }, (_, x) => Math.sin(x / 60));
  let index = 0;
  for (let z = 0; z < depth; z++) {
    for (let y = 0; y < height; y++) {
      const level = 2000 + 300 * Math.sin(z / 30);
      const swing = 600 * Math.cos(y / 75);
      for (let x = 0; x < width; x++) {
        data[index++] = level + swing * across[x] + 32 * (random() + random());
      }
    }
  }
  return data;
}
