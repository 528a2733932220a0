import type { Field } from '../format/fields.js';
import { type Column, SCALARS } from '../format/scalars.js';
import { vectorKernel } from '../format/vector-kernel.js';
import { compileWasm, createMemory, type WasmFunction, type WasmMemory } from '../format/wasm.js';
import { bytesOf, MAX_LOAN } from '../io/byte-source.js';
import type { ColumnDecoder, DecodeColumns } from './column-decoder.js';

// WebAssembly sees only its own memory, so a block of records is read or copied into it, and the columns are copied
// out. All files share that memory, so nothing there outlasts a loan.

export const MOST_VECTOR_FIELDS = 64;
/** Columns are made this many points at a time, so that they are still in the processor's cache when copied out. */
const STEP = 1024;
const NUMBERS_BYTES = 16 * MOST_VECTOR_FIELDS;
/** The gap keeps the columns from competing for the same places in the cache. */
const COLUMN_BYTES = 8 * STEP + 64;
// The records come first. The kernel may read past their end, into the rest.
const NUMBERS_AT = MAX_LOAN;
const COLUMNS_AT = NUMBERS_AT + NUMBERS_BYTES;
const MEMORY_BYTES = COLUMNS_AT + COLUMN_BYTES * MOST_VECTOR_FIELDS;

const MOST_CACHED = 128;
const kernels = new Map<string, WasmFunction>();
let memory: WasmMemory | undefined;
/** WebAssembly's memory is little-endian, and a typed array is as the processor is. */
let isAvailable = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

/** For fields that suit vectors. Returns `undefined` where the process cannot have WebAssembly with vectors. */
export function compileVectorDecoder(fields: readonly Field[], recordLength: number): ColumnDecoder | undefined {
  try {
    if (!isAvailable) return undefined;
    memory ??= createMemory(MEMORY_BYTES);
    return decoderOn(memory, fields, recordLength);
  } catch {
    isAvailable = false;
    return undefined;
  }
}

function decoderOn(memory: WasmMemory, fields: readonly Field[], recordLength: number): ColumnDecoder {
  const { buffer } = memory;
  const staged = fields.map(
    ({ column }, f): Column => new SCALARS[column].Column(buffer, COLUMNS_AT + f * COLUMN_BYTES, STEP),
  );
  const key = JSON.stringify([recordLength, fields.map((f) => [f.at, f.type, f.bits, f.column, !f.conversions])]);
  let kernel = kernels.get(key);
  if (!kernel) {
    const columnsAt = staged.map((array) => array.byteOffset);
    const { locals, code } = vectorKernel(fields, { recordLength, columnsAt, numbersAt: NUMBERS_AT });
    kernel = compileWasm(memory, locals, code);
    if (kernels.size === MOST_CACHED) kernels.clear();
    kernels.set(key, kernel);
  }

  const capacity = Math.floor(MAX_LOAN / recordLength);
  const landing = new Uint8Array(buffer, 0, capacity * recordLength);
  const numbers = fields.flatMap(({ conversions }) => [conversions?.[0].scale ?? 1, conversions?.[0].offset ?? 0]);
  const stagedNumbers = new Float64Array(buffer, NUMBERS_AT, numbers.length);

  const decodeLanded = (total: number, columns: readonly Column[], to: number) => {
    for (let done = 0; done < total; done += STEP) {
      const count = Math.min(STEP, total - done);
      kernel(done * recordLength, count);
      for (let f = 0; f < staged.length; f++) {
        // The two are of one type, which the compiler cannot know.
        columns[f].set((count === STEP ? staged[f] : staged[f].subarray(0, count)) as never, to + done);
      }
    }
  };
  const decode: DecodeColumns = ({ view, at, count: total }, columns, to) => {
    stagedNumbers.set(numbers);
    for (let done = 0; done < total; done += capacity) {
      const count = Math.min(capacity, total - done);
      const records = bytesOf({ view, at: at + done * recordLength }, count * recordLength);
      if (records.buffer !== buffer || records.byteOffset > 0) landing.set(records);
      decodeLanded(count, columns, to + done);
    }
  };
  return { decode, landing };
}
