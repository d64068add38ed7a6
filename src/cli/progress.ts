import process from "node:process";
import { formatBytes } from "../support/format_bytes.ts";

export interface ProgressState {
  readonly done: number;
  /** Left out where it is not known. */
  readonly total?: number;
  /** The bytes moved so far. With them the rate is in bytes, and otherwise in items. */
  readonly bytes?: number;
}

function formatDuration(seconds: number): string {
  const whole = Math.ceil(seconds);
  if (whole < 60) return `${whole} s`;
  const minutes = Math.floor(whole / 60);
  return minutes < 60
    ? `${minutes} min ${whole % 60} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function progressLine(unit: string, state: ProgressState, seconds: number): string {
  const { done, total, bytes } = state;
  const count = (n: number): string => Math.round(n).toLocaleString("en-US");
  const parts = [`${count(done)}${total ? ` of ${count(total)}` : ""} ${unit}`];
  if (seconds > 0 && done > 0) {
    parts.push(`${bytes === undefined ? count(done / seconds) : formatBytes(bytes / seconds)}/s`);
    if (total) parts.push(`${formatDuration((total - done) * seconds / done)} left`);
  }
  return parts.join(", ");
}

/** Runs `work` with a line of progress on stderr, which is drawn only on a terminal. */
export async function withProgress<T>(
  unit: string,
  work: (report: (state: ProgressState) => void, clear: () => void) => Promise<T>,
): Promise<T> {
  if (!process.stderr.isTTY) return await work(() => {}, () => {});
  const draw = (line: string): void => void process.stderr.write(`\r\x1b[K${line}`);
  const started = performance.now();
  let drawn = -Infinity;
  try {
    return await work((state) => {
      const now = performance.now();
      if (now - drawn < 100) return;
      drawn = now;
      draw(progressLine(unit, state, (now - started) / 1000));
    }, () => draw(""));
  } finally {
    draw("");
  }
}
