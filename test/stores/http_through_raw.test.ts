import { createHandler, createToken } from "../../src/edge/mod.ts";
import { HttpStore, MemoryStore } from "../../src/stores/mod.ts";
import { filled, readContract, writeContract } from "./contract.ts";

async function open(objects) {
  const secret = "a secret for the tests";
  const mounts = { m: { store: new MemoryStore(), access: "token", writable: true } };
  const handler = createHandler({ mounts, secret });
  const expires = new Date(Date.now() + 3_600_000);
  const token = await createToken({ secret, mount: "m", write: true, expires });
  const fetch = async (url, init) => await handler(new Request(url, init));
  return filled(new HttpStore("http://edge.test/raw/m", { token, fetch }), objects);
}

readContract("HttpStore through /raw", open);
writeContract("HttpStore through /raw", open);
