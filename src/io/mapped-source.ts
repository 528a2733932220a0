import { LasError } from '../errors.js';
import { type ByteSource, bytesOf, copyWords, type IoKind, type Loan, MAX_LOAN } from './byte-source.js';
import type { FileSource } from './file-source.js';
import { findMapper } from './load-mapper.js';
import type { Mapper } from './mapper.js';
import { CALL_PRICE, priceOfMapping } from './mapping-price.js';
import { mappingStreamsFaster } from './stream-trial.js';
import { liveWindows, type MappedWindow, spend, UNMAPPED, unmapAll, type Window, windowOn } from './window.js';

/** A multiple of every platform's page size and of Windows' allocation granularity. */
const ALIGNMENT = 1 << 16;
/** Keeps offsets within a window in V8's small integers. */
const WINDOW_SIZE = 1 << 30;
/** In a shorter scan, loading a mapper costs more than mapping can save. */
const LEAST_WORTH_MAPPING = 32 << 20;

/** A file mapped in overlapping windows, each on first use or once that pays. native-notes/ has the reasoning. */
export class MappedSource implements ByteSource {
  readonly name: string;
  readonly size: number;
  readonly unmapped: FileSource;
  readonly quickestToCopy: ByteSource;
  /** The back end that the user named. Without one, any will do, and so will none. */
  readonly #named: Mapper | undefined;
  readonly #windowSize: number;
  readonly #windows: Window[] = [];
  /** For each window that is not mapped yet: how much more must be read from it before mapping pays. */
  readonly #unpaid: number[] = [];
  #hasFailed = false;

  /** `windowSize` is a multiple of 64 KiB. */
  constructor(file: FileSource, named: Mapper | undefined, windowSize = WINDOW_SIZE) {
    this.name = file.name;
    this.size = file.size;
    this.unmapped = file;
    // A read makes the same copy without the page faults.
    this.quickestToCopy = named ? this : file;
    this.#named = named;
    this.#windowSize = windowSize;
  }

  get kind(): IoKind {
    return this.#mapper()?.kind ?? 'read';
  }

  #mapper(): Mapper | undefined {
    if (this.#named || this.#hasFailed) return this.#named;
    const found = findMapper();
    this.#hasFailed = !found;
    return found;
  }

  #priceOf(number: number): number {
    return this.#named ? 0 : priceOfMapping(Math.min(this.#windowSize, this.size - number * this.#windowSize));
  }

  #mapOncePaid(number: number, bytes: number): Window {
    this.#unpaid[number] = (this.#unpaid[number] ?? this.#priceOf(number)) - CALL_PRICE - bytes;
    return this.#unpaid[number] > 0 ? UNMAPPED : this.#map(number);
  }

  #map(number: number): Window {
    const { fd } = this.unmapped;
    const mapper = this.#mapper();
    const start = number * this.#windowSize;
    const end = Math.min(start + this.#windowSize + MAX_LOAN, this.size, mapper?.reach ?? 0);
    let window: Window = UNMAPPED;
    // Pages past the end of a file that has shrunk would be a SIGBUS; a read of them is an error.
    if (mapper && end > start && this.unmapped.currentSize() >= end) {
      try {
        window = windowOn(mapper.map(fd, start, end - start), end - start);
        liveWindows.watch(this, this.#windows);
      } catch (cause) {
        if (this.#named) {
          throw new LasError('UNSUPPORTED', `could not be mapped (${cause}); use io: 'auto'`, this.name, { cause });
        }
        this.#hasFailed = true;
      }
    }
    this.#windows[number] = window;
    return window;
  }

  confirm(end: number): void {
    this.unmapped.confirm(end);
  }

  borrow(position: number, length: number): Loan {
    const number = (position / this.#windowSize) | 0;
    const window = this.#windows[number] ?? this.#mapOncePaid(number, length);
    const at = (position - number * this.#windowSize) | 0;
    if (window.mapping === undefined || at + length > window.length) return this.unmapped.borrow(position, length);
    if (window.patience > 0) spend(window, length);
    return { view: window.mapping.view, at };
  }

  readInto(target: Uint8Array, position: number): void {
    if (target.length > MAX_LOAN) {
      // As quick for a long copy, and it leaves no pages resident.
      this.unmapped.readInto(target, position);
    } else {
      this.confirm(position + target.length);
      target.set(bytesOf(this.borrow(position, target.length), target.length));
    }
  }

  gather(positions: Float64Array, length: number, target: DataView, at: number, stride: number): void {
    if (this.#hasFailed && !this.#windows.some(({ mapping }) => mapping)) {
      this.unmapped.gather(positions, length, target, at, stride);
      return;
    }
    const waiting: MappedWindow[] = [];
    try {
      for (let i = 0; i < positions.length; ) {
        const number = (positions[i] / this.#windowSize) | 0;
        const start = number * this.#windowSize;
        const window = this.#windows[number] ?? this.#mapOncePaid(number, length);
        const last = start + window.length - length;
        if (window.mapping === undefined || positions[i] > last) {
          copyWords(this.unmapped.borrow(positions[i], length).view, 0, target, at + i++ * stride, length);
          continue;
        }
        const { copies } = window;
        if (copies.count === 0) waiting.push(window);
        const added = copies.addWithin(start, last, positions, i, at, stride);
        i += added;
        if (window.patience > 0) spend(window, added * length);
        if (copies.isFull) copies.fetchAndFlush(window.mapping.view, target, length);
      }
    } finally {
      for (const { copies, mapping } of waiting) copies.fetchAndFlush(mapping.view, target, length);
    }
  }

  release(start: number, end: number): void {
    // One window back, because the overlap at its end may hold some of these bytes.
    const first = Math.max(0, Math.floor((start - MAX_LOAN) / this.#windowSize));
    for (let number = first; number * this.#windowSize < end; number++) {
      const { mapping, length } = this.#windows[number] ?? UNMAPPED;
      const base = number * this.#windowSize;
      const from = Math.max(0, start - (start % ALIGNMENT) - base);
      const to = Math.min(length, end - base);
      if (to > from) mapping?.discard(from, to - from);
    }
  }

  quickestFor(start: number, end: number): ByteSource {
    if (this.#named) return this;
    if (end - start < LEAST_WORTH_MAPPING) return this.unmapped;
    const [first, last] = [start, end - 1].map((position) => Math.floor(position / this.#windowSize));
    if (!this.#windows[first] && end - start < this.#priceOf(first)) return this.unmapped;
    const allowMapping = () => {
      for (let number = first; number <= last; number++) this.#unpaid[number] = 0;
      return this.#mapper() !== undefined;
    };
    return mappingStreamsFaster(this, start, end, allowMapping) ? this : this.unmapped;
  }

  write(bytes: Uint8Array, position: number): void {
    this.unmapped.write(bytes, position);
  }

  sync(): void {
    this.unmapped.sync();
  }

  close(): void {
    unmapAll(this.#windows);
    this.unmapped.close();
  }
}
