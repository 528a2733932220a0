import { LasError } from '../errors.js';
import type { Field } from '../format/fields.js';
import type { Loan } from '../io/byte-source.js';
import type { OpenFile } from '../read/open-file.js';
import { compilePointDecoder } from '../read/point-decoder.js';

/** Looking up a compressed point may decode a chunk, so only this many are checked: those that start a new series. */
const MOST_COMPRESSED_CHECKS = 32;

/** Throws if a record, which was given with this `index`, is plainly not the point that `like` has there. */
export type ProvenanceCheck = (record: Loan, index: unknown, point: number) => void;

/**
 * A point names its packet by an offset, which in another file would name another packet. A point that came from
 * `like` and was edited still has that offset, and either its time or its place.
 */
export function provenanceCheck(like: OpenFile, fields: readonly Field[], path: string): ProvenanceCheck {
  const decodeOld = compilePointDecoder(like.standardFields);
  const decodeNew = compilePointDecoder(fields);
  let previous = Number.POSITIVE_INFINITY;
  let checks = 0;

  const isOwn = (record: Loan, index: number) => {
    if (!Number.isInteger(index) || index < 0 || index >= like.pointCount) return false;
    const { view, at } = like.store.locate(index);
    const old = decodeOld(view, at, index);
    const { waveOffset, gpsTime, x, y } = decodeNew(record.view, record.at, index);
    return waveOffset === old.waveOffset && (Object.is(gpsTime, old.gpsTime) || (x === old.x && y === old.y));
  };

  return (record, index, point) => {
    if (typeof index !== 'number') return;
    const isSkipped = like.header.pointFormat.isCompressed && (index > previous || checks++ >= MOST_COMPRESSED_CHECKS);
    if (!isSkipped && !isOwn(record, index)) {
      const fault = `point ${point} is not point ${index} of ${like.name}, from which its waveform would be taken`;
      const remedy = 'write it with { samples }, merge files with convert, or leave out index if it is from that file';
      throw new LasError('INCOMPATIBLE', `${fault}; ${remedy}`, path);
    }
    previous = index;
  };
}
