// Generates the WebAssembly that turns records into columns, four records at a time.
import { type Field, INDEX_FIELD } from './fields.js';
import { isBig, isFloat, isSigned, SCALARS } from './scalars.js';
import { type Address, type Code, doWhile, f64x2, i16x8, i32, i32x4, local, v128 } from './wasm.js';

/** Where things lie in the memory. */
export interface VectorLayout {
  readonly recordLength: number;
  /** Each field's column. */
  readonly columnsAt: readonly number[];
  /** A scale and an offset for each field, as float64. */
  readonly numbersAt: number;
}

/** Whether a field is one value that is copied as it is, or an integer that is scaled. */
export function suitsVectors(field: Field): boolean {
  const conversion = field.conversions?.[0];
  if (field === INDEX_FIELD || field.length !== undefined) return false;
  if (!conversion) return field.column === field.type;
  return conversion.noData === undefined && !isFloat(field.type) && !isBig(field.type);
}

// The two arguments, and then a local.
const RECORD = 0;
const COUNT = 1;
const DONE = 2;

/**
 * The function takes the first record's place and a count, which it rounds up to a multiple of four. It reads up to
 * 3 bytes past those records.
 */
export function vectorKernel(fields: readonly Field[], { recordLength, columnsAt, numbersAt }: VectorLayout) {
  const setUp: Code[] = [];
  const body: Code[] = [];
  const words = new Map<number, Code>();
  let vectors = 0;

  function keep(steps: Code[], value: Code): Code {
    const index = DONE + ++vectors;
    steps.push(local.set(index, value));
    return local.get(index);
  }

  const inRecords = (at: number, ...records: number[]) =>
    records.map((record): Address => [local.get(RECORD), at + record * recordLength]);

  /** A field of up to 4 bytes, a lane for each record. Fields in the same word share its loads. */
  function lanesOf({ at, size, bits }: Field, extendsSign: boolean): Code {
    const wordAt = (at % 4) + size <= 4 ? at - (at % 4) : at;
    const word = words.get(wordAt) ?? keep(body, v128.gather(4, inRecords(wordAt, 0, 1, 2, 3)));
    words.set(wordAt, word);
    const [lowest, width] = bits ?? [0, 8 * size];
    if (width === 32) return word;
    const atTop = i32x4.shiftLeft(word, i32.of(32 - 8 * (at - wordAt) - lowest - width));
    return keep(body, (extendsSign ? i32x4.shiftRightSigned : i32x4.shiftRightUnsigned)(atTop, i32.of(32 - width)));
  }

  function scaled(field: Field, f: number): Code[] {
    const [scale, offset] = [0, 8].map((at) => keep(setUp, v128.loadTwice([i32.of(0), numbersAt + 16 * f + at])));
    const lanes = lanesOf(field, isSigned(field.type));
    const toFloats = field.type === 'uint32' ? f64x2.fromUnsigned : f64x2.fromSigned;
    return [lanes, v128.upperHalf(lanes)].map((pair) => f64x2.add(f64x2.multiply(toFloats(pair), scale), offset));
  }

  /** Four values as they lie in their column, from the lowest byte of one vector, or of two, on. */
  function valuesOf(field: Field, f: number): Code[] {
    if (field.conversions) return scaled(field, f);
    if (field.size === 8) return [0, 2].map((first) => v128.gather(8, inRecords(field.at, first, first + 1)));
    const lanes = lanesOf(field, false);
    if (field.size === 4) return [lanes];
    const shorts = keep(body, i32x4.narrow(lanes, lanes));
    return [field.size === 2 ? shorts : i16x8.narrow(shorts, shorts)];
  }

  for (const [f, field] of fields.entries()) {
    const { size } = SCALARS[field.column];
    const place = i32.multiply(local.get(DONE), i32.of(size));
    for (const [half, values] of valuesOf(field, f).entries()) {
      body.push(v128.store(size === 1 ? 4 : size === 2 ? 8 : 16, [place, columnsAt[f] + 16 * half], values));
    }
  }
  const advance = (index: number, by: number) => local.set(index, i32.add(local.get(index), i32.of(by)));
  body.push(advance(RECORD, 4 * recordLength), advance(DONE, 4));
  return {
    locals: { integers: 1, vectors },
    code: [setUp, doWhile(body, i32.isBelow(local.get(DONE), local.get(COUNT)))],
  };
}
