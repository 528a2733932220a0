import { mergeStats, open, stats } from 'lasmap';
import { expect, test } from 'vitest';
import { buildLas, extraBytesRecord } from '../support/build-las.js';

const fields = [
  { name: 'scaled', type: 2, options: 9, noData: 3n, scale: -0.5 },
  { name: 'float', type: 9 },
];

test.each([0, 5, 10])('stats of format %i equal those worked out from the points', (format) => {
  const bytes = buildLas({ format, points: 3000, extraBytes: 12, vlrs: [extraBytesRecord(...fields)] });
  const selection = { start: 7, step: 2, where: { withheld: false } };
  const points = Array.from(open(bytes).points(selection), ({ index, extra, ...point }) => ({
    ...point,
    ...Object.fromEntries(Object.entries(extra).map(([name, value]) => [`extra.${name}`, value])),
  }));
  const rangeOf = (name) => {
    const values = points
      .flatMap((point) => point[name])
      .map(Number)
      .filter(Number.isFinite);
    return [name, { min: Math.min(...values), max: Math.max(...values) }];
  };
  const histogram = (name) =>
    points.reduce((counts, point) => Object.assign(counts, { [point[name]]: (counts[point[name]] ?? 0) + 1 }), {});
  const found = stats(bytes, selection);
  expect(found).toEqual({
    count: points.length,
    ranges: Object.fromEntries(Object.keys(points[0]).map(rangeOf)),
    classes: histogram('classification'),
    returns: histogram('returnNumber'),
  });
  expect(JSON.parse(JSON.stringify(found))).toEqual(found);
  expect(
    mergeStats([{ end: 1000 }, { start: 1000, end: 1000 }, { start: 1000 }].map((part) => stats(bytes, part))),
  ).toEqual(stats(bytes));
});

test('a field with no finite value has no range', () => {
  const bytes = buildLas({ points: [{ gpsTime: NaN }, { gpsTime: Infinity }] });
  expect(Object.keys(stats(bytes).ranges)).not.toContain('gpsTime');
  expect(stats(bytes, { end: 0 })).toEqual({ count: 0, ranges: {}, classes: {}, returns: {} });
});

test('progress climbs to its total, even where nothing matches', () => {
  const done = [];
  stats(buildLas({ points: 50_000 }), {
    where: { classification: 99 },
    onProgress: (progress) => done.push(progress.done / progress.total),
  });
  expect(done.length).toBeGreaterThan(3);
  expect([done.toSorted((a, b) => a - b), done.at(-1)]).toEqual([done, 1]);
});
