import { isTypedArray } from 'node:util/types';
import { isArrayLike, show } from './arguments.js';
import { type Blame, putValue } from './encoders.js';
import type { Field } from './fields.js';
import { Kernel, repeat } from './kernel.js';
import { SCALARS } from './scalars.js';

/** A field, and its values for many points or one value for them all. */
export interface FieldValues {
  readonly field: Field;
  readonly values: unknown;
}

/** Stores points `from` up to `from + count` in the records that start at `to`, and leaves their other fields alone. */
export type ColumnEncoder = (from: number, count: number, target: DataView, to: number, blame: Blame) => void;

const COLUMN_TYPES = Object.values(SCALARS).map(({ Column }) => Column.name);

/** Refuses `x` together with `storedX`, and a field under both of its spellings. */
export function requireDistinct(fields: readonly Field[]): void {
  const seen = new Map<string, Field>();
  for (const field of fields) {
    const place = `${field.at} ${field.bits}`;
    const other = seen.get(place);
    if (other) throw new TypeError(`${other.name} and ${field.name} are the same field; give only one of them`);
    seen.set(place, field);
  }
}

export function requireLength({ field, values }: FieldValues, count: number): void {
  if (!isArrayLike(values)) throw new TypeError(`The column ${field.name} must be an array, not ${show(values)}`);
  const expected = count * (field.length ?? 1);
  if (values.length === expected) return;
  throw new RangeError(`The column ${field.name} has ${values.length} values, but ${count} points need ${expected}`);
}

export function compileColumnEncoder(columns: readonly FieldValues[], recordLength: number): ColumnEncoder {
  const kernel = new Kernel();
  const stores = columns.map(({ field, values }) => {
    const column = kernel.value(values);
    // Naming the array's type gives each mix of types code of its own.
    const type = isTypedArray(values) ? COLUMN_TYPES.indexOf(values[Symbol.toStringTag]) : -1;
    const valueAt = (element: number | string) => {
      if (!isArrayLike(values)) return column;
      return field.length === undefined ? `${column}[i]` : `${column}[i * ${field.length} + ${element}]`;
    };
    return `/* ${type} */ ${repeat(field, (element) => putValue(kernel, field, element, valueAt(element)))}`;
  });
  return kernel.compile(
    'encodeColumns',
    'from, count, target, to, blame',
    `for (let i = from; i < from + count; i++, to += ${recordLength}) { ${stores.join('\n')} }`,
  );
}
