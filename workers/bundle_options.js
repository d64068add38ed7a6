/** esbuild's options for workerd, shared by the shipped worker and the tests. */
export const FOR_WORKERD = {
  bundle: true,
  format: "esm",
  target: "es2024",
  conditions: ["workerd", "worker", "browser"],
  loader: { ".wasm": "copy" },
  external: ["cloudflare:*"],
};
