// A process that writes to a FileStore: `file_writer.ts ROOT add N` or `file_writer.ts ROOT hold`.
import { writeFileSync, writeSync } from "node:fs";
import process from "node:process";
import { PreconditionError } from "../../src/errors.ts";
import { FileStore } from "../../src/stores/file.ts";
import { withFileLock } from "../../src/stores/file/file_lock.ts";
import { utf8 } from "../../src/support/bytes.ts";

const [root, task, times] = process.argv.slice(2);
const store = new FileStore(root);

async function addOne() {
  const object = await store.get("d/count");
  const count = object ? Number(new TextDecoder().decode(await object.bytes())) : 0;
  const condition = object ? { ifMatch: object.etag } : { ifAbsent: true };
  // Of one size, so that only the version tells the values apart.
  await store.put("d/count", utf8(`${count + 1}`.padStart(6)), condition);
}

if (task === "hold") {
  await withFileLock(`${root}/d/count`, (token) => writeFileSync(token, "half"), () => {
    writeSync(1, "holding");
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60_000);
  });
} else {
  // All start together, when the parent closes their input.
  writeSync(1, "ready");
  await new Promise((resolve) => process.stdin.on("end", resolve).resume());
  for (let done = 0; done < Number(times);) {
    await addOne().then(() => done++, (error) => {
      if (!(error instanceof PreconditionError)) throw error;
    });
  }
}
