import { LasError } from '../../errors.js';
import type { OpenFile } from '../open-file.js';
import type { RecordStore } from '../record-store.js';

/** Called on first use of a compressed file's points; with `salvage`, before `file.pointCount` is set. */
export function openLazStore(file: OpenFile): RecordStore {
  throw new LasError('UNSUPPORTED', 'its points are compressed (LAZ); decompress it with laszip first', file.name);
}
