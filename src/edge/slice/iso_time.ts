import type { TimeUnit } from "../../format/data_type.ts";

const SECONDS: Partial<Record<TimeUnit, bigint>> = { W: 604800n, D: 86400n, h: 3600n, m: 60n };
const DECIMALS: Partial<Record<TimeUnit, number>> = { ms: 3, us: 6, ns: 9, ps: 12, fs: 15, as: 18 };

/** `count` units after 1970 in ISO 8601, or `undefined` outside the years that `Date` knows. */
export function isoTime(count: bigint, unit: TimeUnit): string | undefined {
  if (unit === "generic") return undefined;
  const decimals = DECIMALS[unit] ?? 0;
  const perSecond = 10n ** BigInt(decimals);
  const fraction = (count % perSecond + perSecond) % perSecond;
  const seconds = (count - fraction) / perSecond * (SECONDS[unit] ?? 1n);
  const date = new Date(
    unit === "Y" || unit === "M"
      ? Date.UTC(1970, Number(count) * (unit === "Y" ? 12 : 1))
      : Number(seconds) * 1000,
  );
  if (Number.isNaN(date.getTime())) return undefined;
  const [day, time] = date.toISOString().split(/[T.]/);
  if ("YMWD".includes(unit)) return day;
  return `${day}T${time}${decimals ? `.${`${fraction}`.padStart(decimals, "0")}` : ""}`;
}
