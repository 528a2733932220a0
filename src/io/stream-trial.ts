import type { ByteSource } from './byte-source.js';

/** Below this, loading a mapper costs more than mapping can save. */
const LEAST_WORTH_MAPPING = 32 << 20;
const TRIAL_BYTES = 1 << 18;
const TRIALS = 3;
const TRIAL_SPACING = 4 << 20;
const PAGE = 4096;
/** A read also brings the bytes into the processor's cache, which touching a page does not. */
const HANDICAP = 2;

/**
 * Times page faults against copying. Which is quicker depends on how the page cache holds the file: in large pieces
 * the mapping wins, and in single pages, as after small writes, reads do.
 */
export function mappingStreamsFaster(mapped: ByteSource, start: number, end: number): boolean {
  if (end - start < LEAST_WORTH_MAPPING || mapped.kind === 'read') return false;
  mapped.confirm(start + LEAST_WORTH_MAPPING);
  let wins = 0;
  for (let trial = 0; trial < TRIALS; trial++) {
    const position = start + trial * TRIAL_SPACING;
    // The first read brings the bytes from disk if need be, so that neither side is timed doing that.
    mapped.unmapped.borrow(position, TRIAL_BYTES);
    if (HANDICAP * timeToTouch(mapped, position) < timeToTouch(mapped.unmapped, position)) wins++;
  }
  return 2 * wins > TRIALS;
}

function timeToTouch(source: ByteSource, position: number): number {
  const began = performance.now();
  const { view, at } = source.borrow(position, TRIAL_BYTES);
  for (let i = 0; i < TRIAL_BYTES; i += PAGE) view.getUint8(at + i);
  return performance.now() - began;
}
