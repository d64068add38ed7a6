// One writer: `rival_process.ts RIVAL WHERE`, where that is JSON for a folder or for an S3Store.
import process from "node:process";
import { FileStore } from "../../../src/stores/file.ts";
import { S3Store } from "../../../src/stores/s3.ts";
import { writeAsRival } from "./rivals.ts";

const where = JSON.parse(process.argv[3]);
const store = typeof where === "string" ? new FileStore(where) : new S3Store(where);
console.log("ready");
// All start at once, when their input ends.
for await (const _ of process.stdin);
await writeAsRival(store, Number(process.argv[2]));
