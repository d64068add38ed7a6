import { InvalidArgumentError, StoreError, ZarrError } from "../../errors.ts";

const TRANSIENT_CODES = ["EAGAIN", "EBUSY", "EINTR", "EIO", "EMFILE", "ENFILE", "ESTALE"];

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes(Object(error).code);
}

export function isMissing(error: unknown): boolean {
  return hasCode(error, "ENOENT", "ENOTDIR");
}

/** Our error for the system's, whose message is not used because it shows the server's paths. */
export function fileError(verb: string, key: string, cause: unknown): unknown {
  if (cause instanceof ZarrError) return cause;
  const { code, name } = Object(cause);
  const message = `Cannot ${verb} "${key}": the file system answered ${code ?? name}`;
  if (code === "ENAMETOOLONG") return new InvalidArgumentError(message, { key, cause });
  if (verb === "write" && hasCode(cause, "EISDIR", "ENOTDIR")) {
    const reason = code === "EISDIR" ? "it is a folder" : "a name above it is a file";
    return new InvalidArgumentError(`Cannot write "${key}": ${reason}`, { key, cause });
  }
  return new StoreError(message, { key, cause, transient: TRANSIENT_CODES.includes(code) });
}
