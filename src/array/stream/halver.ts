import { type NumberType, numberType, type Reals } from "../../codecs/number_type.ts";
import { roundHalfEven } from "../../codecs/rounding.ts";
import { type DataType, elementCount, type Elements } from "../../format/data_type.ts";
import { gridCoordinates } from "../../format/grid.ts";
import type { FrameSink } from "./layer_writer.ts";

/** A shape with its marked axes halved. An odd length keeps its last element. */
export function halvedShape(shape: readonly number[], isHalved: readonly boolean[]): number[] {
  return shape.map((length, axis) => isHalved[axis] ? Math.ceil(length / 2) : length);
}

function divideHalfEven(sum: bigint, count: bigint): bigint {
  if (sum < 0n) return -divideHalfEven(-sum, count);
  const [quotient, twiceRest] = [sum / count, 2n * (sum % count)];
  return twiceRest > count || (twiceRest === count && quotient % 2n === 1n)
    ? quotient + 1n
    : quotient;
}

/** Averages frames in blocks of two along each marked axis, of which the last is always one. */
export class Halver implements FrameSink {
  readonly #type: NumberType;
  readonly #framesPerMean: number;
  readonly #width: number;
  readonly #halfWidth: number;
  /** For each row of a frame, the row of the result that it is added to. */
  readonly #targets: number[];
  /** For each row of the result, how many rows of a frame are added to it. */
  readonly #rowCounts: Uint8Array;
  /** Doubles hold sums of 32-bit integers exactly, but not of 64-bit ones. */
  readonly #sums: Float64Array | bigint[];
  #frames = 0;

  /** `shape` and `isHalved` count the axis along which frames follow each other. */
  constructor(
    shape: readonly number[],
    isHalved: readonly boolean[],
    dataType: DataType,
    readonly next: FrameSink,
  ) {
    const halved = halvedShape(shape, isHalved);
    this.#type = numberType(dataType);
    this.#framesPerMean = isHalved[0] ? 2 : 1;
    this.#width = shape[shape.length - 1];
    this.#halfWidth = halved[shape.length - 1];
    this.#targets = Array.from(
      gridCoordinates(shape.slice(1, -1)),
      (row) =>
        row.reduce((target, at, i) => target * halved[i + 1] + (isHalved[i + 1] ? at >> 1 : at), 0),
    );
    this.#rowCounts = new Uint8Array(elementCount(halved.slice(1, -1)));
    for (const target of this.#targets) this.#rowCounts[target]++;
    const length = elementCount(halved.slice(1));
    this.#sums = this.#type.isBigInt ? new Array(length).fill(0n) : new Float64Array(length);
  }

  async add(frame: Elements): Promise<void> {
    this.#accumulate(this.#type.read(frame as Uint8Array));
    if (++this.#frames === this.#framesPerMean) await this.next.add(this.#takeMeans());
  }

  async finish(): Promise<void> {
    if (this.#frames > 0) await this.next.add(this.#takeMeans());
    await this.next.finish();
  }

  #accumulate(frame: Reals): void {
    // Both hold numbers, or both hold bigints.
    const [sums, values] = [this.#sums as Float64Array, frame as Float64Array];
    const width = this.#width;
    this.#targets.forEach((target, row) => {
      const [from, to] = [row * width, target * this.#halfWidth];
      for (let x = 0; x < width; x++) sums[to + (x >> 1)] += values[from + x];
    });
  }

  #takeMeans(): Uint8Array {
    const [sums, half, frames] = [this.#sums, this.#halfWidth, this.#frames];
    const isFloat = this.#type.kind === "f";
    const means = this.#type.write(sums.length, (i) => {
      const row = Math.floor(i / half);
      const count = frames * this.#rowCounts[row] * Math.min(2, this.#width - 2 * (i - row * half));
      const sum = sums[i];
      if (typeof sum === "bigint") return divideHalfEven(sum, BigInt(count));
      return isFloat ? sum / count : roundHalfEven(sum / count);
    });
    if (Array.isArray(sums)) sums.fill(0n);
    else sums.fill(0);
    this.#frames = 0;
    return means;
  }
}
