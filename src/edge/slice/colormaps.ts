// Evenly spaced stops. Viridis and magma are by Stéfan van der Walt and Nathaniel Smith (CC0), and
// coolwarm is by Kenneth Moreland.
export const COLORMAPS: ReadonlyMap<string, string> = new Map([
  ["viridis", "440154 472d7b 3b528b 2c728e 21918c 28ae80 5ec962 addc30 fde725"],
  ["magma", "000004 1d1147 51127c 832681 b73779 e75263 fc8961 fec488 fcfdbf"],
  ["coolwarm", "3b4cc0 6282ea 8db0fe b8d0f9 dddddd f5c4ad f49a7b de604d b40426"],
  ["gray", "000000 ffffff"],
]);

/** One colour of a PNG's 256 is left for NaN. */
export const COLOR_COUNT = 255;

/** Red, green and blue for each of the map's colours. */
export function paletteOf(colormap: string): Uint8Array {
  const stops = colormap.split(" ").map((hex) => parseInt(hex, 16));
  return Uint8Array.from({ length: 3 * COLOR_COUNT }, (_, i) => {
    const place = Math.floor(i / 3) / (COLOR_COUNT - 1) * (stops.length - 1);
    const [low, high] = [Math.floor(place), Math.ceil(place)]
      .map((stop) => (stops[stop] >> (16 - 8 * (i % 3))) & 0xff);
    return Math.round(low + (high - low) * (place % 1));
  });
}
