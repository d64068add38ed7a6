// xz's filters for machine code (BCJ), which store the targets of branches as absolute addresses.

/** Makes the targets relative again, in place. `origin` is the address of the first byte. */
type Undo = (view: DataView, origin: number) => void;

function isSignByte(byte: number): boolean {
  return byte === 0 || byte === 0xff;
}

/** An opcode that was passed over may overlap this one, which `recent` remembers for each byte. */
const x86: Undo = (view, origin) => {
  for (let at = 0, last = -5, recent = 0; at + 5 <= view.byteLength; at++) {
    if ((view.getUint8(at) & 0xfe) !== 0xe8) continue;
    for (; last < at && recent !== 0; last++) recent = (recent & 0x77) << 1;
    last = at;
    const isNear = isSignByte(view.getUint8(at + 4));
    const overlap = [0, 2, 4, 8].indexOf(recent);
    if (!isNear || overlap < 0) {
      recent |= isNear ? 0x11 : 1;
      continue;
    }
    const next = origin + at + 5;
    let target = view.getInt32(at + 1, true) - next;
    while (overlap > 0 && isSignByte((target >> (24 - 8 * overlap)) & 0xff)) {
      target = (target ^ (-1 >>> (8 * overlap))) - next;
    }
    view.setInt32(at + 1, (target << 7) >> 7, true);
    at += 4;
    recent = 0;
  }
};

/** A filter for instructions of 32 bits. `undo` gives back any other word as it is. */
function byWords(isLittleEndian: boolean, undo: (word: number, address: number) => number): Undo {
  return (view, origin) => {
    for (let at = 0; at + 4 <= view.byteLength; at += 4) {
      view.setInt32(at, undo(view.getInt32(at, isLittleEndian), origin + at), isLittleEndian);
    }
  };
}

function powerPc(word: number, address: number): number {
  return (word & 0xfc000003) === 0x48000001 ? 0x48000001 | ((word - address) & 0x3fffffc) : word;
}

function arm(word: number, address: number): number {
  return word >>> 24 === 0xeb ? 0xeb000000 | ((word - ((address + 8) >>> 2)) & 0xffffff) : word;
}

function sparc(word: number, address: number): number {
  if (word >>> 22 !== 0x100 && word >>> 22 !== 0x1ff) return word;
  return 0x40000000 | (((word - (address >>> 2)) << 9) >> 9 & 0x3fffffff);
}

const thumb: Undo = (view, origin) => {
  for (let at = 0; at + 4 <= view.byteLength; at += 2) {
    const [high, low] = [view.getUint16(at, true), view.getUint16(at + 2, true)];
    if (high >> 11 !== 0x1e || low >> 11 !== 0x1f) continue;
    const target = ((high << 11) | (low & 0x7ff)) - ((origin + at + 4) >>> 1);
    view.setUint16(at, 0xf000 | ((target >> 11) & 0x7ff), true);
    view.setUint16(at += 2, 0xf800 | (target & 0x7ff), true);
  }
};

/** For each of a bundle's templates from 16 on, a bit for each of its slots that may branch. */
const BRANCH_SLOTS = [4, 4, 6, 6, 0, 0, 7, 7, 4, 4, 0, 0, 4, 4, 0, 0];

const itanium: Undo = (view, origin) => {
  for (let at = 0; at + 16 <= view.byteLength; at += 16) {
    const slots = BRANCH_SLOTS[(view.getUint8(at) & 31) - 16] ?? 0;
    for (let slot = 0; slot < 3; slot++) {
      // A word that holds the slot's 20 bits of address, from `shift` on, its sign and its opcode.
      const [start, shift] = [at + 2 + 5 * slot, 2 + slot];
      const word = view.getUint32(start, true);
      const isCall = ((word >>> (shift + 24)) & 15) === 5 &&
        ((view.getUint16(start - 1, true) >> (shift + 4)) & 7) === 0;
      if (!((slots >> slot) & 1) || !isCall) continue;
      const stored = ((word >>> shift) & 0xfffff) | ((word >>> (shift + 3)) & 0x100000);
      const target = stored - ((origin + at) >>> 4);
      const bits = (target & 0xfffff) | ((target & 0x100000) << 3);
      view.setInt32(start, (word & ~(0x8fffff << shift)) | (bits << shift), true);
    }
  }
};

/** By their ids. These are the ones that Python's `lzma` offers. */
export const BRANCH_FILTERS: Readonly<Record<number, Undo | undefined>> = {
  4: x86,
  5: byWords(false, powerPc),
  6: itanium,
  7: byWords(true, arm),
  8: thumb,
  9: byWords(false, sparc),
};
