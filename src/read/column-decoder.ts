import { type Field, INDEX_FIELD } from '../format/fields.js';
import { eachOfFour, Kernel, loop } from '../format/kernel.js';
import type { Column } from '../format/scalars.js';
import { suitsVectors } from '../format/vector-kernel.js';
import type { Run } from './record-store.js';
import { compileVectorDecoder, MOST_VECTOR_FIELDS } from './vector-decoder.js';

export interface ColumnDecoder {
  /** Decodes a run into one column for each field, from point `to` on. */
  decode(run: Run, columns: readonly Column[], to: number): void;
  /** Where `decode` first copies the records, if it does. Records that are read straight there save it that. */
  readonly landing?: Uint8Array;
}

/** Shorter runs do not repay the copies that vectors need. */
const LEAST_VECTOR_RUN = 1024;
/** Those copies are of whole records, which pays only if enough of each is wanted. */
const MOST_BYTES_PER_VECTOR_FIELD = 16;
const MOST_UNROLLED_FIELDS = 40;

/** `longestRun` is a guess, for choosing the quickest way. */
export function compileColumnDecoder(
  fields: readonly Field[],
  recordLength: number,
  longestRun: number,
): ColumnDecoder {
  const scalar = compileScalarDecoder(fields, recordLength);
  const suited = fields.filter(suitsVectors).slice(0, MOST_VECTOR_FIELDS);
  const pays = longestRun >= LEAST_VECTOR_RUN && suited.length * MOST_BYTES_PER_VECTOR_FIELD >= recordLength;
  const vector = pays ? compileVectorDecoder(suited, recordLength) : undefined;
  if (!vector) return scalar;

  const others = fields.filter((field) => !suited.includes(field));
  const parts = [{ decoder: vector, fields: suited }];
  if (others.length > 0) parts.push({ decoder: compileScalarDecoder(others, recordLength), fields: others });
  const places = parts.map((part) => part.fields.map((field) => fields.indexOf(field)));
  return {
    landing: vector.landing,
    decode(run, columns, to) {
      if (run.count < LEAST_VECTOR_RUN) scalar.decode(run, columns, to);
      else
        for (const [i, { decoder }] of parts.entries())
          decoder.decode(
            run,
            places[i].map((f) => columns[f]),
            to,
          );
    },
  };
}

function compileScalarDecoder(fields: readonly Field[], recordLength: number): ColumnDecoder {
  const kernel = new Kernel();
  const store = (field: Field, f: number) =>
    kernel.eachElement(field, (value, element) => {
      const slot = field.length === undefined ? 'to + i' : `(to + i) * ${field.length} + ${element}`;
      return `column${f}[${slot}] = ${value};`;
    });
  const recordAt = (turn: string) => `start + (${turn}) * ${recordLength} | 0`;
  // Four reads and then four stores let V8 check the view and the column once for them all.
  const storeFour = (field: Field, f: number) =>
    field.length !== undefined || field === INDEX_FIELD
      ? eachOfFour((k) => `{ const i = turn + ${k}, at = base + ${k * recordLength}; ${store(field, f)} }`)
      : `{ let at;
          ${eachOfFour((k) => `at = base + ${k * recordLength} | 0; const value${k} = ${kernel.read(field)};`)}
          ${eachOfFour((k) => `column${f}[to + turn + ${k} | 0] = value${k};`)} }`;
  const one = `const at = ${recordAt('i')}; ${fields.map(store).join('\n')}`;
  const four = `const base = ${recordAt('turn')}; ${fields.map(storeFour).join('\n')}`;
  const decode = kernel.compile<ColumnDecoder['decode']>(
    'decodeColumns',
    'run, columns, to',
    `${fields.map((_, f) => `const column${f} = columns[${f}];`).join(' ')}
    const view = run.view, count = run.count | 0, start = run.at | 0;
    ${loop('count', one, fields.length <= MOST_UNROLLED_FIELDS ? four : undefined)}`,
  );
  return { decode };
}
