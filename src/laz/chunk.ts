// What the two kinds of chunk, pointwise and layered, have in common.
import { LasError } from '../errors.js';
import type { ByteInput, RangeDecoder } from './coding/range-decoder.js';

/** A byte for each byte of a record, with the bits set that the caller will look at. `undefined` asks for all. */
export type Wanted = Uint8Array | undefined;

/** Decodes a chunk in as many steps as the caller likes. Damage throws a `LasError` that names no file. */
export interface ChunkDecoder {
  /** Starts on the chunk at `start`. Nothing from `end` on is read. */
  open(input: ByteInput, start: number, end: number, wanted: Wanted): void;
  /** Writes the next `count` records at `at`. Bits that are not wanted may hold anything. */
  decode(target: DataView, at: number, count: number): void;
  /** Throws unless the chunk could end after the records decoded so far. Returns where it then ends. */
  finish(): number;
}

export interface ChunkEncoder {
  /** Compresses one or more whole records into a chunk, in fresh bytes. */
  encode(records: Uint8Array): Uint8Array;
}

/** How many records are coded at a time: few enough to stay in the processor's cache from one layer to the next. */
export function blockLength(recordLength: number): number {
  return Math.ceil((1 << 17) / recordLength);
}

/** More than `count` values of `size` bytes can take: a symbol is at most 15 bits, and a byte at most two symbols. */
export function worstCaseBytes(count: number, size: number): number {
  return count * (4 * size + 16);
}

export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

/** LAZ has no checksums. But damage throws a decoder off, and it then stops in the wrong place or the wrong state. */
export function checkAtRest(stream: RangeDecoder, what: string): void {
  if (!stream.isAtRest) throw new LasError('CORRUPT', `${what} does not end as a coded stream must`);
}

export function checkEnd(found: number, expected: number, what: string): void {
  if (found !== expected) {
    throw new LasError('CORRUPT', `${what} should end where its bytes do, but ends ${expected - found} before`);
  }
}
