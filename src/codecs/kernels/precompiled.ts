/** A worker that imports kernels.wasm sets `module` before the codecs load, and none is compiled. */
export const precompiled: { module?: WebAssembly.Module } = {};
