// The arena on Deno or Bun. Prints its port, and ends with its parent's pipe.
import process from "node:process";
import arena from "./arena.ts";

declare const Bun: { serve(options: object): { port: number } };

const address = { hostname: "127.0.0.1", port: 0 };
console.log(String(
  "Deno" in globalThis
    ? Deno.serve({ ...address, onListen() {} }, arena.fetch).addr.port
    : Bun.serve({ ...address, idleTimeout: 0, fetch: arena.fetch }).port,
));
process.stdin.on("end", () => process.exit()).resume();
