import { type ByteSource, MAX_LOAN, touched } from './byte-source.js';

const TRIALS = 3;
/** Systems map at least this much for each fault. */
const FAULT_BYTES = 1 << 14;
/** A read also brings the bytes into the processor's cache, and a mapping's pages must be given back. */
const HANDICAP = 2;

/**
 * Times page faults against copying. Which is quicker depends on how the page cache holds the file: in large pieces
 * the mapping wins, and in single pages, as after small writes, reads do. They also win if it does not hold the file.
 * `allowMapping` is called only if the mapping is worth a trial, and says whether there is a mapper.
 */
export function mappingStreamsFaster(
  mapped: ByteSource,
  start: number,
  end: number,
  allowMapping: () => boolean,
): boolean {
  mapped.confirm(end);
  const spacing = Math.floor((end - start) / TRIALS);
  const best = (source: ByteSource, from: number) =>
    Math.min(...Array.from({ length: TRIALS }, (_, trial) => timeToTouch(source, from + trial * spacing)));
  const fromDisk = process.resourceUsage().fsRead;
  const read = best(mapped.unmapped, start + MAX_LOAN);
  // Windows counts every read here, cached or not.
  if (process.platform !== 'win32' && process.resourceUsage().fsRead > fromDisk) return false;
  return allowMapping() && HANDICAP * best(mapped, start) < read;
}

function timeToTouch(source: ByteSource, position: number): number {
  const began = performance.now();
  const { view, at } = source.borrow(position, MAX_LOAN);
  for (let i = 0; i < MAX_LOAN; i += FAULT_BYTES) touched[0] = view.getUint8(at + i);
  return performance.now() - began;
}
