import fs from 'node:fs';
import { buildLas, patched, pointRecord } from './build-las.js';
import { tempFile } from './files.js';

/**
 * A 1.4 file of `count` points that takes next to no disk: all are zeros but for `known`, a map from index to point.
 * `end` is the byte after the points.
 */
export function sparseLas({ format, count, known = new Map(), edits = () => [], ...options }) {
  const front = buildLas({ minor: 4, format, points: [], ...options });
  const { length } = pointRecord(format, {});
  const end = front.length + count * length;
  const path = tempFile(patched(front, ['BigUInt64', 247, BigInt(count)], ...edits(end)));
  fs.truncateSync(path, end);
  for (const [index, point] of known) writeAt(path, pointRecord(format, point), front.length + index * length);
  return { path, end };
}

export function writeAt(path, bytes, position) {
  const fd = fs.openSync(path, 'r+');
  fs.writeSync(fd, bytes, 0, bytes.length, position);
  fs.closeSync(fd);
}
