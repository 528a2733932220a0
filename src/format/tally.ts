import type { Loan } from '../io/byte-source.js';
import type { Field } from './fields.js';
import { eachRecord, Kernel } from './kernel.js';
import { isBig, isFloat } from './scalars.js';

/** The least and greatest of some values. */
export interface ValueRange {
  readonly min: number;
  readonly max: number;
}

type Records = Loan & { readonly count: number };

/** Running ranges of some fields, and histograms of some one-byte ones, straight from raw records. */
export class Tally {
  count = 0;
  readonly #ranged: readonly Field[];
  readonly #counted: readonly Field[];
  readonly #lows: Float64Array;
  readonly #highs: Float64Array;
  readonly #bins: Float64Array;
  readonly #add: (run: Records, lows: Float64Array, highs: Float64Array, bins: Float64Array) => void;

  constructor(ranged: readonly Field[], counted: readonly Field[], recordLength: number) {
    this.#ranged = ranged;
    this.#counted = counted;
    this.#lows = new Float64Array(ranged.length).fill(Number.POSITIVE_INFINITY);
    this.#highs = new Float64Array(ranged.length).fill(Number.NEGATIVE_INFINITY);
    this.#bins = new Float64Array(256 * counted.length);

    const kernel = new Kernel();
    const widen = ranged.map((field, f) => {
      const ifFinite = isFloat(field.type) || field.conversions ? ' && value - value === 0' : '';
      return kernel.eachElement(
        field,
        (value) => `{
          const value = ${isBig(field.column) ? `Number(${value})` : value};
          if (value < low${f}${ifFinite}) low${f} = value;
          if (value > high${f}${ifFinite}) high${f} = value;
        }`,
      );
    });
    const bin = counted.map((field, f) => `bins[${256 * f} + ${kernel.read(field)}]++;`);
    this.#add = kernel.compile(
      'tally',
      'run, lows, highs, bins',
      `${ranged.map((_, f) => `let low${f} = lows[${f}], high${f} = highs[${f}];`).join('\n')}
      ${eachRecord(recordLength, [...widen, ...bin].join('\n'))}
      ${ranged.map((_, f) => `lows[${f}] = low${f}; highs[${f}] = high${f};`).join('\n')}`,
    );
  }

  add(run: Records): void {
    this.#add(run, this.#lows, this.#highs, this.#bins);
    this.count += run.count;
  }

  /** The range of a field's finite values, if it had any. */
  range(name: string): ValueRange | undefined {
    const f = this.#ranged.findIndex((field) => field.name === name);
    return this.#lows[f] <= this.#highs[f] ? { min: this.#lows[f] + 0, max: this.#highs[f] + 0 } : undefined;
  }

  /** How many records had each value. */
  histogram(name: string): Float64Array {
    const f = this.#counted.findIndex((field) => field.name === name);
    return this.#bins.subarray(256 * f, 256 * (f + 1));
  }
}
