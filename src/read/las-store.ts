import { LasError, type Warn } from '../errors.js';
import { byteSpan } from '../format/fields.js';
import type { Header } from '../format/header.js';
import { type ByteSource, type Loan, MAX_LOAN, viewOf } from '../io/byte-source.js';
import type { IndexRange, Needs, Purpose, RecordStore, Run, RunCursor } from './record-store.js';

/** A read of this size stays in the processor's second-level cache until it is decoded. */
const READ_BLOCK = 1 << 18;
/** A scan gives its pages back, and looks again for the quicker way to read, at these intervals. */
const RELEASE_EVERY = 8 << 20;
const RECONSIDER_EVERY = 512 << 20;
const GATHER_BYTES = 1 << 17;

/** The uncompressed records of a LAS file. */
export class LasStore implements RecordStore {
  readonly gatherLimit: number;
  readonly #source: ByteSource;
  readonly #start: number;
  readonly #length: number;
  readonly #claimed: number;
  /** How many whole records lie between the start of the points and whatever follows them. */
  readonly #room: number;
  readonly #present: number;
  #positions: Float64Array | undefined;

  constructor(source: ByteSource, header: Header, end: number, warn: Warn) {
    this.#source = source;
    this.#start = header.raw.offsetToPointData;
    this.#length = header.pointFormat.recordLength;
    this.#claimed = header.pointCount;
    this.gatherLimit = Math.ceil(GATHER_BYTES / this.#length);

    const bytes = Math.max(0, end - this.#start);
    this.#room = Math.floor(bytes / this.#length);
    // After counted points, a surplus is taken for more points only if it is a whole number of them.
    const isPadded = this.#claimed > 0 && this.#room > this.#claimed && bytes % this.#length !== 0;
    this.#present = isPadded ? this.#claimed : this.#room;
    if (isPadded) {
      const surplus = bytes - this.#claimed * this.#length;
      warn('SURPLUS_BYTES', `${surplus} bytes follow the last counted point; they are taken as padding, not as points`);
    }
    if (this.#present < this.#claimed) warn('POINTS_MISSING', this.#describeCounts());
    if (this.#present > this.#claimed) warn('POINTS_UNCOUNTED', this.#describeCounts());
  }

  #describeCounts(): string {
    const counts = `the header counts ${this.#claimed} points, but the file holds ${this.#present}`;
    return `${counts}; open it with salvage to read those`;
  }

  countPresent(): number {
    return this.#present;
  }

  requirePoints(end: number): void {
    if (end > this.#room) throw new LasError('TRUNCATED', this.#describeCounts(), this.#source.name);
  }

  endPosition(): number {
    return this.#start + Math.min(this.#claimed, this.#room) * this.#length;
  }

  entryPoints(): undefined {
    return undefined;
  }

  scan(ranges: readonly IndexRange[], purpose: Purpose): RunCursor {
    return new LasScan(this.#source, this.#start, this.#length, ranges, purpose);
  }

  locate(index: number): Loan {
    if (index >= this.#room) this.requirePoints(index + 1);
    return this.#source.borrow(this.#start + index * this.#length, this.#length);
  }

  gather(indices: Float64Array, needs: Needs, target: DataView, isSweep: boolean): void {
    const { at, length } = byteSpan(needs, this.#length);
    this.#positions ??= new Float64Array(this.gatherLimit);
    const positions = this.#positions.subarray(0, indices.length);
    const last = toPositions(indices, this.#start + at, this.#length, positions);
    this.#source.confirm(last + length);
    this.#source.gather(positions, length, target, at, this.#length);
    if (isSweep) this.#source.release(positions[0], last + length);
  }

  close(): void {}
}

/** Returns the greatest. */
function toPositions(indices: Float64Array, start: number, stride: number, positions: Float64Array): number {
  let last = 0;
  for (let i = 0; i < indices.length; i++) {
    const position = start + indices[i] * stride;
    positions[i] = position;
    if (position > last) last = position;
  }
  return last;
}

class LasScan implements RunCursor {
  readonly #source: ByteSource;
  readonly #start: number;
  readonly #length: number;
  readonly #ranges: readonly IndexRange[];
  readonly #purpose: Purpose;
  #via: ByteSource;
  #range = 0;
  #index = 0;
  #releasedTo: number;
  #reconsiderAt = 0;

  constructor(source: ByteSource, start: number, length: number, ranges: readonly IndexRange[], purpose: Purpose) {
    this.#source = source;
    this.#via = source;
    this.#start = start;
    this.#length = length;
    this.#ranges = ranges;
    this.#purpose = purpose;
    this.#releasedTo = this.#positionOf(ranges[0]?.start ?? 0);
  }

  #positionOf(index: number): number {
    return this.#start + index * this.#length;
  }

  next(limit: number): Run | undefined {
    const ranges = this.#ranges;
    while (this.#range < ranges.length && this.#index >= ranges[this.#range].end) this.#range++;
    if (this.#range === ranges.length) return undefined;
    const { start, end } = ranges[this.#range];
    const firstIndex = Math.max(this.#index, start);
    const position = this.#positionOf(firstIndex);

    if (position - this.#releasedTo >= RELEASE_EVERY) {
      this.#source.release(this.#releasedTo, position);
      this.#releasedTo = position;
    }
    const { bulk, landing } = this.#purpose;
    if (bulk && !landing && position >= this.#reconsiderAt) {
      this.#reconsiderAt = position + RECONSIDER_EVERY;
      this.#via = this.#source.quickestFor(position, Math.min(this.#positionOf(end), this.#reconsiderAt));
    }
    const room = landing?.length ?? (this.#via === this.#source.unmapped ? READ_BLOCK : MAX_LOAN);
    const count = Math.min(limit, end - firstIndex, Math.floor(room / this.#length));
    const { view, at } = this.#fetch(position, count * this.#length);
    this.#index = firstIndex + count;
    return { view, at, count, firstIndex, indices: undefined };
  }

  #fetch(position: number, length: number): Loan {
    const { landing } = this.#purpose;
    if (landing) {
      this.#source.quickestToCopy.readInto(landing.subarray(0, length), position);
      return { view: viewOf(landing), at: 0 };
    }
    // A read notices for itself that the file has shrunk; a mapping would die of it.
    if (this.#via !== this.#source.unmapped) this.#source.confirm(position + length);
    return this.#via.borrow(position, length);
  }

  stop(): void {}
}
