/** Throws unless `devices`, the text of /proc/net/dev, lists loopback and nothing else. */
export function requireOnlyLoopback(devices) {
  const names = [...devices.matchAll(/^\s*(\S+):/gm)].map(([, name]) => name);
  if (names.join() === "lo") return;
  throw new Error(`Will not run GDAL beside any interface but loopback, found [${names}]`);
}
