import { createStorage } from "unstorage";
import denoKv from "unstorage/drivers/deno-kv";
import files from "unstorage/drivers/fs-lite";
import { UnstorageStore } from "../../src/stores/unstorage.ts";
import { filled, readContract, writeContract } from "./contract.ts";

const DRIVERS = {
  "Deno KV": (folder) => denoKv({ path: `${folder}/kv.sqlite` }),
  files: (folder) => files({ base: folder }),
};

for (const [name, driverIn] of Object.entries(DRIVERS)) {
  const open = async (objects) => {
    const folder = await Deno.makeTempDir();
    const storage = createStorage({ driver: driverIn(folder) });
    const close = () => storage.dispose().then(() => Deno.remove(folder, { recursive: true }));
    return { store: await filled(new UnstorageStore(storage), objects), close };
  };
  readContract(`UnstorageStore on ${name}`, open);
  writeContract(`UnstorageStore on ${name}`, open, { atomic: false });
}
