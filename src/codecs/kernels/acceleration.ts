/** Which faster paths may be used where the runtime has them. */
export const acceleration = { native: true, wasm: true };

/** For benchmarks and tests. What is left out is switched back on. */
export function setAcceleration({ native = true, wasm = true } = {}): void {
  Object.assign(acceleration, { native, wasm });
}
