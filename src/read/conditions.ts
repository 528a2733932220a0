import { checkKeys, checkNumber, isArrayLike, isPlainObject, show } from '../format/arguments.js';
import { allFieldEntries, type Field } from '../format/fields.js';
import { Kernel, loop } from '../format/kernel.js';
import { isBig, SCALARS } from '../format/scalars.js';
import type { OpenFile } from './open-file.js';
import type { Run } from './record-store.js';

type Limit = number | bigint;

/** A test of one field: against a list of values, or a range. */
export type Condition =
  | { readonly field: Field; readonly values: readonly Limit[] }
  | { readonly field: Field; readonly min: Limit; readonly max: Limit };

/** Writes the places in `run` of the records that pass, from `first` on, and returns how many there are. */
export type Filter = (run: Run, first: number, step: number, matches: Int32Array) => number;

export function parseWhere(file: OpenFile, where: unknown): Condition[] {
  return allFieldEntries('where', where).map(([name, match]) => {
    const label = `where.${name}`;
    // A condition that is undefined by mistake would select every point.
    if (match === undefined) throw new TypeError(`${label} is undefined; give it a value, or leave it out`);
    const field = file.field(name);
    if (isArrayLike(match)) return { field, values: Array.from(match, (value) => toValue(label, field, value)) };
    if (!isPlainObject(match)) return { field, values: [toValue(label, field, match)] };
    checkKeys(`${label} key`, match, ['min', 'max']);
    const { min = Number.NEGATIVE_INFINITY, max = Number.POSITIVE_INFINITY }: { min?: unknown; max?: unknown } = match;
    return { field, min: toLimit(`${label}.min`, min), max: toLimit(`${label}.max`, max) };
  });
}

function toLimit(label: string, limit: unknown): Limit {
  return typeof limit === 'bigint' ? limit : checkNumber(label, limit);
}

/** A value of the field's own kind, number or bigint, where one is equal to it. */
function toValue(label: string, field: Field, value: unknown): Limit {
  if (typeof value === 'boolean' && field.flag) return Number(value);
  if (typeof value === 'number') return isBig(field.column) && Number.isInteger(value) ? BigInt(value) : value;
  if (typeof value === 'bigint')
    return !isBig(field.column) && Number.isSafeInteger(Number(value)) ? Number(value) : value;
  const expected = field.flag ? 'true or false' : 'a number';
  throw new TypeError(`${label} must be ${expected}, a list of those, or { min, max }, not ${show(value)}`);
}

/** An expression that is truthy where `value` meets the condition. */
function testOf(kernel: Kernel, condition: Condition): string {
  if (!('values' in condition)) {
    return `(value >= ${kernel.constant(condition.min)}) & (value <= ${kernel.constant(condition.max)})`;
  }
  const { field, values } = condition;
  if (values.length === 1 && !Number.isNaN(values[0])) return `value === ${kernel.constant(values[0])}`;
  if (field.column !== 'uint8' && field.column !== 'uint16') return `${kernel.value(new Set(values))}.has(value)`;
  const table = new Uint8Array(1 << (8 * SCALARS[field.column].size));
  for (const value of values) if (typeof value === 'number' && value >= 0) table[value + 0] = 1;
  return `${kernel.value(table)}[value]`;
}

export function compileFilter(conditions: readonly Condition[], recordLength: number): Filter {
  const kernel = new Kernel();
  // No branches: whether a point passes is often a coin toss, which a processor cannot predict.
  const tests = conditions.map((condition) => {
    const test = testOf(kernel, condition);
    const elements = kernel.eachElement(condition.field, (value) => `{ const value = ${value}; met |= ${test}; }`);
    return `{ let met = 0; ${elements} passes &= met; }`;
  });
  const body = `{
    const i = next, at = start + i * ${recordLength} | 0;
    next = next + step | 0;
    let passes = 1;
    ${tests.join('\n')}
    matches[found] = i;
    found = found + passes | 0;
  }`;
  return kernel.compile(
    'filter',
    'run, first, step, matches',
    `const view = run.view, turns = Math.ceil((run.count - first) / step) | 0;
    let found = 0, next = first | 0;
    const start = run.at | 0;
    ${loop('turns', body)}
    return found;`,
  );
}
