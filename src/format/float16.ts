// float16 and bfloat16 differ only in how they share 15 bits between exponent and fraction.

function toNumber(bits: number, fractionBits: number): number {
  const maxExponent = 0x7fff >> fractionBits;
  const exponent = (bits & 0x7fff) >> fractionBits;
  const fraction = bits & ((1 << fractionBits) - 1);
  const sign = bits & 0x8000 ? -1 : 1;
  if (exponent === maxExponent) return fraction === 0 ? sign * Infinity : NaN;
  const significand = exponent === 0 ? fraction : fraction + (1 << fractionBits);
  return sign * significand * 2 ** (Math.max(exponent, 1) - (maxExponent >> 1) - fractionBits);
}

const scratch = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

/** Rounds once, to nearest and ties to even. Going through float32 would round twice. */
function toBits(value: number, fractionBits: number): number {
  const maxExponent = 0x7fff >> fractionBits;
  const infinity = maxExponent << fractionBits;
  if (Number.isNaN(value)) return infinity | 1 << (fractionBits - 1);
  scratch.setFloat64(0, value);
  const top = scratch.getUint16(0);
  const sign = top & 0x8000;
  const bias = maxExponent >> 1;
  const exponent = Math.max(((top & 0x7fff) >> 4) - 1023, 1 - bias);
  if (exponent > bias) return sign | infinity;
  const scaled = Math.abs(value) * 2 ** (fractionBits - exponent);
  const below = Math.floor(scaled);
  const rest = scaled - below;
  const significand = rest > 0.5 || (rest === 0.5 && below % 2 === 1) ? below + 1 : below;
  // The significand's leading bit, and any carry out of it, add to the exponent.
  return sign | (((exponent + bias - 1) << fractionBits) + significand);
}

export function float16ToNumber(bits: number): number {
  return toNumber(bits, 10);
}

export function numberToFloat16(value: number): number {
  return toBits(value, 10);
}

export function bfloat16ToNumber(bits: number): number {
  return toNumber(bits, 7);
}

export function numberToBfloat16(value: number): number {
  return toBits(value, 7);
}
