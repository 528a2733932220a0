import { show } from '../format/arguments.js';
import type { Field } from '../format/fields.js';
import { eachRecord, Kernel } from '../format/kernel.js';
import { checkLimit } from '../format/limits.js';
import { type Column, SCALARS } from '../format/scalars.js';
import type { OpenFile } from './open-file.js';
import { type Plan, sizeOf } from './plan.js';
import type { Run } from './record-store.js';
import { forEachRun, type SelectOptions, select } from './select.js';

/** Decodes a run into one column for each field, from point `to` on. */
type ColumnDecoder = (run: Run, columns: readonly Column[], to: number) => void;

/** Columns before their type is narrowed to the fields that were named. */
export interface LooseColumns {
  length: number;
  extra?: Record<string, Column>;
}

export const DEFAULT_BATCH_SIZE = 16_384;
const USE_BATCHES = 'read fewer points, or use batches() with a smaller size';

export function fieldsNamed(file: OpenFile, names: readonly unknown[]): Field[] {
  file.requireOpen();
  if (!Array.isArray(names)) throw new TypeError(`fields must be an array, such as ['x', 'y'], not ${show(names)}`);
  return Array.from(new Set(names), (name) => file.field(name));
}

export function compileColumnDecoder(fields: readonly Field[], recordLength: number): ColumnDecoder {
  const kernel = new Kernel();
  const stores = fields.map((field, f) =>
    kernel.eachElement(field, (value, element) => {
      const slot = field.length === undefined ? 'to + i' : `(to + i) * ${field.length} + ${element}`;
      return `column${f}[${slot}] = ${value};`;
    }),
  );
  const locals = fields.map((_, f) => `const column${f} = columns[${f}];`).join(' ');
  return kernel.compile(
    'decodeColumns',
    'run, columns, to',
    `${locals}\n${eachRecord(recordLength, stores.join('\n'))}`,
  );
}

function allocate(file: OpenFile, fields: readonly Field[], count: number): Column[] {
  checkLimit('points in one set of columns', count, USE_BATCHES, file.name);
  for (const { column, length = 1 } of fields) {
    checkLimit('bytes in one column', count * length * SCALARS[column].size, USE_BATCHES, file.name);
  }
  return fields.map(({ column, length = 1 }) => new SCALARS[column].Column(count * length));
}

/** The first `count` points of each array, under the field's name. */
function label(fields: readonly Field[], arrays: readonly Column[], count: number, cut: 'slice' | 'subarray') {
  const columns: LooseColumns = { length: count };
  fields.forEach(({ name, extraName, length = 1 }, f) => {
    const array = arrays[f].length === count * length ? arrays[f] : arrays[f][cut](0, count * length);
    if (extraName === undefined) {
      Object.assign(columns, { [name]: array });
    } else {
      const extra: Record<string, Column> = columns.extra ?? Object.create(null);
      extra[extraName] = array;
      columns.extra = extra;
    }
  });
  return columns;
}

export function readColumns(
  file: OpenFile,
  fields: readonly Field[],
  plan: Plan,
  onAdvance?: SelectOptions['onAdvance'],
) {
  const decode = compileColumnDecoder(fields, file.header.pointFormat.recordLength);
  const most = sizeOf(plan);
  const isExact = plan.conditions.length === 0;
  if (isExact) checkLimit('points in one set of columns', most, USE_BATCHES, file.name);
  let capacity = isExact ? most : Math.min(most, DEFAULT_BATCH_SIZE);
  let arrays = allocate(file, fields, capacity);
  let count = 0;
  forEachRun(file, plan, { needs: fields, bulk: true, appetite: most, onAdvance }, (run) => {
    if (count + run.count > capacity) {
      capacity = Math.min(most, 2 ** Math.ceil(Math.log2(count + run.count)));
      const larger = allocate(file, fields, capacity);
      larger.forEach((array, f) => {
        new Uint8Array(array.buffer).set(new Uint8Array(arrays[f].buffer));
      });
      arrays = larger;
    }
    decode(run, arrays, count);
    count += run.count;
  });
  return label(fields, arrays, count, 'slice');
}

export interface Batching {
  readonly size: number;
  readonly reuse: boolean;
  readonly onAdvance?: SelectOptions['onAdvance'];
}

export function* readBatches(
  file: OpenFile,
  fields: readonly Field[],
  plan: Plan,
  { size, reuse, onAdvance }: Batching,
): Generator<LooseColumns, undefined, undefined> {
  const decode = compileColumnDecoder(fields, file.header.pointFormat.recordLength);
  const capacity = Math.min(size, sizeOf(plan));
  file.requireOpen();
  const cursor = select(file, plan, { needs: fields, bulk: true, appetite: capacity, onAdvance });
  try {
    let arrays: Column[] | undefined;
    for (;;) {
      file.requireOpen();
      let run = cursor.next(capacity);
      if (!run) return;
      if (!arrays || !reuse) arrays = allocate(file, fields, capacity);
      else requireAttached(arrays);
      let count = 0;
      while (run) {
        decode(run, arrays, count);
        count += run.count;
        run = count < capacity ? cursor.next(capacity - count) : undefined;
      }
      yield label(fields, arrays, count, reuse ? 'subarray' : 'slice');
    }
  } finally {
    cursor.stop();
  }
}

/** Writes to a transferred array are dropped in silence. */
function requireAttached(arrays: readonly Column[]): void {
  if (arrays.some((array) => array.length === 0)) {
    throw new TypeError("A batch's array was transferred, so it cannot be reused; leave out reuse: true");
  }
}
