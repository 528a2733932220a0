import { LasError } from '../../errors.js';
import type { Bounds } from '../../format/coordinates.js';
import type { OpenFile } from '../open-file.js';
import type { IndexRange } from '../record-store.js';

/** Ascending, disjoint ranges that hold every point within `bounds` and `resolution`, or `undefined` for all points. */
export function copcRanges(
  file: OpenFile,
  _bounds: Bounds | undefined,
  resolution: number | undefined,
): IndexRange[] | undefined {
  if (resolution === undefined) return undefined;
  throw new LasError('UNSUPPORTED', 'resolution needs a COPC file; thin this one with step', file.name);
}
