import { open, stats } from 'lasmap';
import { expect, test } from 'vitest';
import { buildLas, patched, pointRecord } from '../support/build-las.js';

test('points in a Uint8Array are read on both sides of 1 GiB and 2 GiB', () => {
  // Pages that are never touched take no memory.
  const bytes = new Uint8Array(2 ** 31 + 1000);
  bytes.set(patched(buildLas({ format: 0 }), ['UInt32', 107, Math.floor((bytes.length - 227) / 20)]));
  using las = open(bytes);
  for (const border of [2 ** 30, 2 ** 31]) {
    const start = Math.floor((border - 227) / 20) - 1;
    for (const i of [0, 1, 2]) bytes.set(pointRecord(0, { x: 100 * (i + 1) }), 227 + 20 * (start + i));
    const selection = { start, end: start + 3 };
    expect([0, 1, 2].map((i) => las.point(start + i).x)).toEqual([1, 2, 3]);
    expect(Array.from(las.points(selection), ({ x }) => x)).toEqual([1, 2, 3]);
    expect([...las.columns(['x'], selection).x]).toEqual([1, 2, 3]);
    expect([...las.columns(['x'], { indices: [start + 2, start] }).x]).toEqual([3, 1]);
    expect([...las.columns(['x'], { ...selection, where: { x: { min: 2 } } }).x]).toEqual([2, 3]);
    expect(stats(las, selection).ranges.x).toEqual({ min: 1, max: 3 });
  }
});
