import { decodeBase64 } from "../../support/bytes.ts";
import { isWorkerd } from "../../support/is_workerd.ts";
import { KERNELS_BASE64 } from "./kernels_base64.ts";
import { precompiled } from "./precompiled.ts";

/** `null` where the host forbids WebAssembly, or lacks SIMD. */
function compile(): WebAssembly.Module | null {
  try {
    return precompiled.module ??
      new WebAssembly.Module(decodeBase64(KERNELS_BASE64) as BufferSource);
  } catch {
    return null;
  }
}

/** workerd compiles only while a worker starts. Other hosts can wait until there is need. */
function compileIfStarting(): WebAssembly.Module | null | undefined {
  return isWorkerd() ? compile() : undefined;
}

let module = /* @__PURE__ */ compileIfStarting();

export function wasmModule(): WebAssembly.Module | null {
  if (module === undefined) module = compile();
  return module;
}
