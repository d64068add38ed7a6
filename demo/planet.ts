// An invented ocean world, so that the demo needs no download.

/** Smooth noise on the sphere, from about -1 to 1. Each `seed` gives another field. */
function noise(latitude: number, longitude: number, seed: number, drift = 0): number {
  const [phi, lambda] = [latitude, longitude].map((degrees) => degrees * Math.PI / 180);
  let [x, y, z] = [
    Math.cos(phi) * Math.cos(lambda),
    Math.cos(phi) * Math.sin(lambda),
    Math.sin(phi),
  ];
  let sum = 0;
  for (let octave = 0, weight = 0.6; octave < 6; octave++, weight *= 0.55) {
    const shift = seed + 2.3 * octave + drift;
    const [a, b, c] = [x + 0.6 * Math.sin(2 * y + shift), y + 0.6 * Math.sin(2 * z - shift), z];
    sum += weight * Math.sin(2.2 * a + shift) * Math.cos(2.1 * b - shift + 1.7 * c);
    [x, y, z] = [1.5 * y + 1.1 * z, 1.5 * z - 1.1 * x, 1.5 * x + 1.1 * y];
  }
  return sum;
}

export const LATITUDES = Float32Array.from({ length: 180 }, (_, i) => 89.5 - i);
export const LONGITUDES = Float32Array.from({ length: 360 }, (_, i) => i - 179.5);

export function onGrid(valueAt: (latitude: number, longitude: number) => number): Float32Array {
  const width = LONGITUDES.length;
  return Float32Array.from(
    { length: LATITUDES.length * width },
    (_, i) => valueAt(LATITUDES[Math.floor(i / width)], LONGITUDES[i % width]),
  );
}

/** In metres. Land is above 0. */
export function elevation(latitude: number, longitude: number): number {
  return 6000 * (noise(latitude, longitude, 1) - 0.2);
}

/** In degrees Celsius, and NaN on land. */
export function seaTemperature(month: number, latitude: number, longitude: number): number {
  if (elevation(latitude, longitude) > 0) return NaN;
  const season = 9 * Math.cos(2 * Math.PI * (month - 7) / 12);
  const currents = 26 * noise(2 * latitude, 3 * longitude, 4, month / 6) * Math.cos(latitude / 60);
  const celsius = 31 * Math.exp(-(((latitude - season + currents) / 46) ** 2)) - 2;
  return Math.round(100 * celsius) / 100;
}
