// A block is a few references in key order, each written as its difference from the one before.
import type { RecordedTarget, Reference } from "../reference.ts";
import { ByteReader } from "./byte_reader.ts";
import type { ByteWriter } from "./byte_writer.ts";

const INLINE = 1;
const WHOLE_FILE = 2;
const NEW_TARGET = 4;
const BACKWARDS = 8;
const HAS_SIZE = 16;
const HAS_ETAG = 32;

export function writeBlock(writer: ByteWriter, references: readonly Reference[]): void {
  let key = "";
  let target = "";
  let end = 0;
  for (const reference of references) {
    writer.text(reference.key, key);
    key = reference.key;
    if ("data" in reference) {
      writer.number(INLINE);
      writer.bytes(reference.data);
      continue;
    }
    const { offset, length } = reference;
    const isNew = reference.target !== target;
    const recorded = isNew ? reference.recorded : undefined;
    if (isNew) end = 0;
    writer.number(
      (length === undefined ? WHOLE_FILE : offset < end ? BACKWARDS : 0) |
        (isNew ? NEW_TARGET : 0) | (recorded ? HAS_SIZE : 0) |
        (recorded?.etag === undefined ? 0 : HAS_ETAG),
    );
    if (isNew) writer.text(reference.target, target);
    target = reference.target;
    if (recorded) writer.number(recorded.size);
    if (recorded?.etag !== undefined) writer.text(recorded.etag);
    if (length === undefined) continue;
    writer.number(Math.abs(offset - end));
    writer.number(length);
    end = offset + length;
  }
}

/** Inline data are views of `block`. */
export function* readBlock(block: Uint8Array, pageKey: string): Generator<Reference> {
  const reader = new ByteReader(block, pageKey);
  let key = "";
  let target = "";
  let recorded: RecordedTarget | undefined;
  let end = 0;
  while (!reader.done) {
    key = reader.text(key);
    const flags = reader.number();
    if (flags === INLINE) {
      yield { key, data: reader.bytes() };
      continue;
    }
    if (flags >= 2 * HAS_ETAG || flags & INLINE) throw reader.corrupt(`it has the flags ${flags}`);
    if (flags & NEW_TARGET) {
      target = reader.text(target);
      recorded = flags & HAS_SIZE
        ? { size: reader.number(), etag: flags & HAS_ETAG ? reader.text() : undefined }
        : undefined;
      end = 0;
    }
    if (flags & WHOLE_FILE) {
      yield { key, target, offset: 0, length: undefined, recorded };
      continue;
    }
    const offset = flags & BACKWARDS ? end - reader.number() : end + reader.number();
    const length = reader.number();
    end = offset + length;
    if (offset < 0 || !Number.isSafeInteger(end)) throw reader.corrupt("a range is impossible");
    yield { key, target, offset, length, recorded };
  }
}
