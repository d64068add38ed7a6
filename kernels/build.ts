// deno task build:wasm [--check]
//
// Compiles src/codecs/kernels/plain/ as AssemblyScript, with each file of this folder taking the
// place of its namesake there. `--check` writes nothing, and fails if what is shipped differs.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { main } from "assemblyscript/asc";
import { encodeBase64, equalBytes, utf8 } from "../src/support/bytes.ts";

const root = fileURLToPath(new URL("..", import.meta.url));
const SHIPPED = "src/codecs/kernels";
const PLAIN = `${SHIPPED}/plain`;

function folderOf(name: string): string {
  return existsSync(`${root}kernels/${name}.ts`) ? "kernels" : PLAIN;
}

/** AssemblyScript has decorators on functions, and wants imports with no extension or `type`. */
function readSource(path: string): string | null {
  if (!existsSync(root + path)) return null;
  const up = "../".repeat(path.split("/").length - 1);
  return readFileSync(root + path, "utf8")
    .replaceAll("// @inline", "@inline")
    .replace(/^import [^;]+;/gm, (statement) => statement.replaceAll("type ", ""))
    .replace(/from "\.\/(\w+)\.ts"/g, (_, name) => `from "${up}${folderOf(name)}/${name}"`)
    .replaceAll('.ts";', '";');
}

async function compile(): Promise<Uint8Array> {
  let wasm: Uint8Array | undefined;
  const flags = "-O3 --runtime stub --enable simd --importMemory --noExportMemory --noAssert " +
    "--lowMemoryUnused --uncheckedBehavior always --use abort= --outFile kernels.wasm";
  const { error, stderr } = await main([`${PLAIN}/mod.ts`, ...flags.split(" ")], {
    readFile: readSource,
    writeFile: (_, contents) => void (wasm = contents as Uint8Array),
  });
  if (error || !wasm) throw new Error(`Cannot compile the kernels:\n${stderr}`, { cause: error });
  return wasm;
}

const wasm = await compile();
const outputs = {
  [`${SHIPPED}/kernels.wasm`]: wasm,
  [`${SHIPPED}/kernels_base64.ts`]: utf8(
    "// kernels.wasm as text, which any runtime or bundler can load. Made by `deno task build:wasm`.\n" +
      `export const KERNELS_BASE64: string =\n  "${encodeBase64(wasm)}";\n`,
  ),
};
for (const [path, contents] of Object.entries(outputs)) {
  if (!Deno.args.includes("--check")) writeFileSync(root + path, contents);
  else if (!equalBytes(readFileSync(root + path), contents)) {
    console.error(`${basename(path)} does not match its source. Run: deno task build:wasm`);
    Deno.exitCode = 1;
  }
}
console.log(`kernels.wasm: ${wasm.length} bytes`);
