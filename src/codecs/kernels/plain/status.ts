// A kernel returns a size, or one of these.
import type { Int } from "./memory.ts";

export const OUTPUT_FULL: Int = -1;
export const TRUNCATED: Int = -2;
export const MALFORMED: Int = -3;
