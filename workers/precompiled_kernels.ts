// Cloudflare compiles an imported `.wasm` file at upload. Import this before any codec.
// @ts-types="./wasm_module.d.ts"
import module from "../src/codecs/kernels/kernels.wasm";
import { precompiled } from "../src/codecs/kernels/precompiled.ts";

precompiled.module = module;
