import process from "node:process";

/** Writes to stdout and waits for it, so that a slow reader holds the writer back. */
export function write(content: string | Uint8Array): Promise<void> {
  return new Promise((resolve) => process.stdout.write(content, () => resolve()));
}

/** Names come from other people's files, and a terminal obeys the control characters in them. */
export function printable(text: string): string {
  return text.replace(
    /\p{Cc}/gu,
    (mark) => `\\x${mark.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}

export function printLine(line: string): Promise<void> {
  return write(`${printable(line)}\n`);
}
