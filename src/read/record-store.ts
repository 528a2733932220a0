import type { Field } from '../format/fields.js';
import type { Loan } from '../io/byte-source.js';

/** Points `start` up to, but not including, `end`. */
export interface IndexRange {
  readonly start: number;
  readonly end: number;
}

/** The index after the greatest of these, or 0 for none. */
export function endOf(indices: Float64Array): number {
  let most = -1;
  for (let i = 0; i < indices.length; i++) if (indices[i] > most) most = indices[i];
  return most + 1;
}

/** Uncompressed records that lie back to back. A loan: good until the next call on whatever gave it. */
export interface Run extends Loan {
  readonly count: number;
  /** The index of the first record, where the rest follow on from it. */
  readonly firstIndex: number;
  /** Each record's index, where they do not. */
  readonly indices: Float64Array | undefined;
}

/** A run without its first few records. */
export function skip({ view, at, count, firstIndex, indices }: Run, few: number, recordLength: number): Run {
  return {
    view,
    at: at + few * recordLength,
    count: count - few,
    firstIndex: firstIndex + few,
    indices: indices?.subarray(few),
  };
}

/** The fields that the caller will look at; other bytes of a record may hold anything. `undefined` asks for all. */
export type Needs = readonly Field[] | undefined;

/** A pass over records. It may be dropped without `stop`, so it holds nothing that the collector cannot free. */
export interface RunCursor {
  /** The next 1 to `limit` records, or `undefined` at the end. */
  next(limit: number): Run | undefined;
  stop(): void;
}

/** What a scan is for, so that a store can choose how to fetch its records. */
export interface Purpose {
  readonly needs: Needs;
  /** Whether this is a column scan or a whole-file job. */
  readonly bulk: boolean;
  /** Where the caller would copy the records anyway. It holds at least one, and no more than a loan does. */
  readonly landing?: Uint8Array;
}

/** A file's points as raw records, whether they are mapped, read or decompressed. */
export interface RecordStore {
  /** How many points the file really holds, whatever its header says. This is what `salvage` reads. */
  countPresent(): number;
  /** Throws if points before `end` are known to be missing, so that a read fails before it yields anything. */
  requirePoints(end: number): void;
  /** The byte after the last that belongs to the points. */
  endPosition(): number;
  /** Where reading can start at no extra cost, ascending from 0, or `undefined` if it can start anywhere. */
  entryPoints(): readonly number[] | undefined;

  /** The records of ascending, disjoint ranges. */
  scan(ranges: readonly IndexRange[], purpose: Purpose): RunCursor;
  /** One whole record. */
  locate(index: number): Loan;
  /**
   * Copies the records at `indices`, in any order and with any repeats, to the start of `target`.
   * `isSweep` says that they ascend and will not be wanted again.
   */
  gather(indices: Float64Array, needs: Needs, target: DataView, isSweep: boolean): void;
  /** The most indices that are worth handing to one `gather`. */
  readonly gatherLimit: number;
  close(): void;
}
