/** The ways to reach a file's bytes. */
export type IoKind = 'mmap' | 'mmap-io' | 'read' | 'memory';

/** The most that one `borrow` lends. Mapped windows overlap by this much, so no loan straddles two. */
export const MAX_LOAN = 1 << 20;

/**
 * Bytes on loan, starting at `at` in `view`. They may be mapped memory, which kills the process when it is written to
 * or touched after `close`. So a loan is used up before the source is called again or any user code runs.
 */
export interface Loan {
  readonly view: DataView;
  readonly at: number;
}

/** Bytes by position. Bytes that are not there throw `TRUNCATED`, and any use after `close` throws `CLOSED`. */
export interface ByteSource {
  readonly kind: IoKind;
  /** What error messages call it. */
  readonly name: string;
  /** The length when it was opened. */
  readonly size: number;

  /** Throws unless the bytes before `end` still exist. `borrow` and `gather` may not look for themselves. */
  confirm(end: number): void;
  /** Fills `target` with a copy of the bytes at `position`. */
  readInto(target: Uint8Array, position: number): void;
  borrow(position: number, length: number): Loan;
  /** Copies `length` bytes, at least 4, from each position to `at`, `at + stride`, … in `target`. */
  gather(positions: Float64Array, length: number, target: DataView, at: number, stride: number): void;
  /** A hint that a scan is done with these bytes, so they need not stay resident. */
  release(start: number, end: number): void;
  close(): void;
}

/** A fresh copy of some bytes. The range is checked first, so a wild length from a file allocates nothing. */
export function readBytes(source: ByteSource, position: number, length: number): Uint8Array {
  source.confirm(position + length);
  const bytes = new Uint8Array(length);
  source.readInto(bytes, position);
  return bytes;
}
