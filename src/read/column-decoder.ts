import type { Field } from '../format/fields.js';
import type { Column } from '../format/scalars.js';
import { suitsVectors } from '../format/vector-kernel.js';
import type { Run } from './record-store.js';
import { compileScalarDecoder } from './scalar-decoder.js';
import { compileVectorDecoder, MOST_VECTOR_FIELDS } from './vector-decoder.js';

/** Decodes a run into one column for each field, from point `to` on. */
export type DecodeColumns = (run: Run, columns: readonly Column[], to: number) => void;

export interface ColumnDecoder {
  readonly decode: DecodeColumns;
  /** Where `decode` first copies the records, if it does. Reading them straight there saves that copy. */
  readonly landing?: Uint8Array;
}

/** Shorter runs do not repay the copies that vectors need. */
const LEAST_VECTOR_RUN = 1024;
/** Those copies are of whole records, which pays only if enough of each is wanted. */
const MOST_BYTES_PER_VECTOR_FIELD = 16;

/** Shares the fields between the vector decoder and the scalar one. `longestRun` need only be a guess. */
export function compileColumnDecoder(
  fields: readonly Field[],
  recordLength: number,
  longestRun: number,
): ColumnDecoder {
  const decodeShort = compileScalarDecoder(fields, recordLength);
  const suited = fields.filter(suitsVectors).slice(0, MOST_VECTOR_FIELDS);
  const pays = longestRun >= LEAST_VECTOR_RUN && suited.length * MOST_BYTES_PER_VECTOR_FIELD >= recordLength;
  const vector = pays ? compileVectorDecoder(suited, recordLength) : undefined;
  if (!vector) return { decode: decodeShort };

  const others = fields.filter((field) => !suited.includes(field));
  const decodeOthers = others.length > 0 ? compileScalarDecoder(others, recordLength) : undefined;
  const [suitedPlaces, otherPlaces] = [suited, others].map((some) => some.map((field) => fields.indexOf(field)));
  const decode: DecodeColumns = (run, columns, to) => {
    if (run.count < LEAST_VECTOR_RUN) return decodeShort(run, columns, to);
    const pick = (places: readonly number[]) => places.map((place) => columns[place]);
    vector.decode(run, pick(suitedPlaces), to);
    decodeOthers?.(run, pick(otherPlaces), to);
  };
  return { decode, landing: vector.landing };
}
