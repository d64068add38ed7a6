import { encodeBase64 } from "../../src/support/bytes.ts";
import { originUrl } from "../harness/mod.ts";

/** A new site on the quirky origin. `set` changes it, and gives what it has seen so far. */
export async function openSite(settings = {}) {
  const name = crypto.randomUUID();
  const url = `${await originUrl("quirky")}/${name}`;
  const set = async ({ objects = {}, ...rest } = {}) => {
    const encoded = Object.entries(objects).map(([key, bytes]) => [key, encodeBase64(bytes)]);
    const body = JSON.stringify({ objects: Object.fromEntries(encoded), ...rest });
    return (await fetch(url, { method: "POST", body })).json();
  };
  const { elsewhere } = await set(settings);
  return { url, elsewhere: `${elsewhere}/${name}`, set, log: async () => (await set()).log };
}
