import type { TimeUnit } from "./data_type.ts";

/** NumPy keeps a unit's scale in 32 bits. */
export const MAX_SCALE_FACTOR = 2 ** 31 - 1;

/** "Not a time", in a datetime or a timedelta. */
export const NOT_A_TIME = -0x8000_0000_0000_0000n;

export function parseTimeUnit(text: string): TimeUnit | undefined {
  const unit = text.replace(/^[μµ]s$/, "us");
  return /^([YMWDhms]|[munpfa]s|generic)$/.test(unit) ? unit as TimeUnit : undefined;
}
