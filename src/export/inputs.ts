import { isDeepStrictEqual } from 'node:util';
import { LasError, type Warning } from '../errors.js';
import { checkFlag, checkKeys } from '../format/arguments.js';
import type { Crs } from '../format/crs.js';
import { type Input, JOB_KEYS, type JobOptions, reporter, withFile } from '../jobs/job.js';
import type { OpenFile } from '../read/open-file.js';
import { type Plan, planSelection, sizeOf } from '../read/plan.js';
import { isOutOfReach } from '../read/reach.js';
import type { SelectOptions } from '../read/select.js';
import { SELECTION_KEYS, type Selection, toBounds } from '../read/selection.js';
import { crsLabel, unitsLabel } from './crs-label.js';

/** Which points to take from one file or many. With many, `start`, `end` and `indices` are refused. */
export interface InputOptions extends Selection, JobOptions {
  /** `false` also reads those of many files whose headers put them outside `bounds`. */
  readonly trustBounds?: boolean;
}

type Visit = (file: OpenFile, plan: Plan, onAdvance: SelectOptions['onAdvance']) => void;

/** The inputs of a job that reads them in turn, with one open at a time. */
export class Inputs {
  readonly #options: InputOptions;
  readonly #otherKeys: readonly string[];
  readonly #reached: Input[] = [];
  readonly #warnings = new Map<string, Warning>();
  #size = 0;
  #done = 0;

  /** Checks the selection against every input and shows each to `inspect`, so that a job fails before it starts. */
  constructor(
    inputs: Input | readonly Input[],
    options: InputOptions,
    ownKeys: string[],
    inspect: (file: OpenFile) => void,
  ) {
    this.#options = options;
    this.#otherKeys = [...JOB_KEYS, 'trustBounds', ...ownKeys];
    checkKeys('option', options, [...SELECTION_KEYS, ...this.#otherKeys]);
    const list: readonly Input[] = [inputs].flat();
    if (list.length === 0) throw new TypeError('Expected at least one input, found none');
    const positional = (['start', 'end', 'indices'] as const).find((key) => options[key] !== undefined);
    if (list.length > 1 && positional) {
      throw new TypeError(`${positional} counts within one file, so it cannot go with ${list.length} inputs`);
    }
    const maySkip = checkFlag('trustBounds', options.trustBounds, true) && list.length > 1;
    const box = maySkip && options.bounds ? toBounds(options.bounds) : undefined;
    for (const input of list) {
      this.#with(input, (file) => {
        if (box && isOutOfReach(file.header, box)) return;
        inspect(file);
        this.#size += sizeOf(planSelection(file, options, this.#otherKeys));
        this.#reached.push(input);
      });
    }
    // An empty result still has columns.
    if (this.#reached.length === 0) this.#with(list[0], inspect);
  }

  /** What was odd in the inputs. Each message starts with its file. */
  get warnings(): Warning[] {
    return [...this.#warnings.values()];
  }

  /** Makes one of the job's `passes` over the inputs. */
  pass(passes: number, visit: Visit): void {
    for (const input of this.#reached) {
      this.#with(input, (file) => {
        const plan = planSelection(file, this.#options, this.#otherKeys);
        visit(file, plan, reporter(this.#options, passes * this.#size, this.#done));
        this.#done += sizeOf(plan);
      });
    }
  }

  #with(input: Input, work: (file: OpenFile) => void): void {
    withFile(input, this.#options, (file) => {
      work(file);
      for (const { code, message } of file.warnings) {
        const named = `${file.name}: ${message}`;
        this.#warnings.set(named, { code, message: named });
      }
    });
  }
}

export function mismatch(file: string, what: string, found: string, first: string, expected: string, remedy: string) {
  return new LasError('INCOMPATIBLE', `${what} is ${found}, but in ${first} it is ${expected}; ${remedy}`, file);
}

/** Coordinates in different systems must not share a column or a picture. */
export function requireSameCrs(file: OpenFile, first: { name: string; crs: Crs | null }): void {
  const identity = (crs: Crs | null) => [crs?.epsg ?? crs?.wkt?.replace(/\s+/g, '') ?? crs?.geoKeys, crs?.verticalEpsg];
  // A unit that only one of them states gives NaN, which is no difference.
  const unitsDiffer = (['unit', 'verticalUnit'] as const).some(
    (key) => Math.abs(Number(file.crs?.[key]?.metres) / Number(first.crs?.[key]?.metres) - 1) > 1e-7,
  );
  if (!unitsDiffer && isDeepStrictEqual(identity(file.crs), identity(first.crs))) return;
  const [found, expected] = [file.crs, first.crs].map((crs) =>
    [crsLabel(crs), unitsLabel(crs)].filter(Boolean).join(' in '),
  );
  throw mismatch(file.name, 'the coordinate system', found, first.name, expected, 'take these files one at a time');
}
