import { exportPoints } from 'lasmap/export';
import { buildLas, extraBytesRecord } from '../support/build-las.js';

export function exported(inputs, format, options) {
  const parts = [];
  exportPoints(inputs, (bytes) => parts.push(Buffer.from(bytes)), { format, ...options });
  return Buffer.concat(parts);
}

export const linesOf = (inputs, format, options) =>
  exported(inputs, format, options).toString().split('\n').slice(0, -1);

/** Two points. The second has no data in `depth`, `id` and half of `pair`. */
export function withExtras() {
  const extra = (depth, id, pair, level) => {
    const bytes = Buffer.alloc(18);
    bytes.writeInt16LE(depth, 0);
    bytes.writeBigUInt64LE(id, 2);
    for (const [i, value] of pair.entries()) bytes.writeUInt16LE(value, 10 + 2 * i);
    bytes.writeFloatLE(level, 14);
    return bytes;
  };
  const descriptors = extraBytesRecord(
    { name: 'depth', type: 4, options: 0b1001, noData: -1n, scale: 0.1 },
    { name: 'id', type: 7, options: 1, noData: 0n },
    { name: 'pair', type: 13, options: 1, noData: [9n, 9n] },
    { name: 'level', type: 9 },
  );
  const points = [
    { x: 1, gpsTime: Number.NaN, extra: extra(-3, 2n ** 64n - 1n, [1, 2], 0.1) },
    { x: -250, gpsTime: -Infinity, extra: extra(-1, 0n, [9, 4], 3e-9) },
  ];
  return buildLas({ points, extraBytes: 18, vlrs: [descriptors] });
}
