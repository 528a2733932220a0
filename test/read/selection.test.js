import fc from 'fast-check';
import { open } from 'lasmap';
import { describe, expect, test } from 'vitest';
import { buildLas } from '../support/build-las.js';
import { expectError, fixture, tempFile } from '../support/files.js';
import { openVia, SOURCES } from '../support/sources.js';

const COUNT = 9000;
const FORMATS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
const paths = FORMATS.map((format) =>
  tempFile(buildLas({ format, points: COUNT, extraBytes: format % 3, seed: format, offset: [5, -7, 0.25] })),
);
const everyPoint = paths.map((path) => [...openVia('memory', path)]);

const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const byte = fc.integer({ min: 0, max: 255 });
const range = (limit) => fc.record({ min: limit, max: limit }, { requiredKeys: [] });
const place = (sign) => fc.record({ x: side(sign), y: side(sign), z: optional(side(sign)) });
const side = (sign) => fc.integer({ min: -5e6, max: 25e6 }).map((value) => sign * value);
const selections = fc.record({
  start: optional(fc.nat(COUNT + 10)),
  end: optional(fc.nat(COUNT + 10)),
  step: optional(fc.oneof(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 1, max: 2 * COUNT }))),
  indices: optional(fc.array(fc.nat(COUNT - 1), { maxLength: 2500, size: 'max' })),
  bounds: optional(fc.record({ min: place(-1), max: place(1) })),
  where: optional(
    fc.record(
      {
        classification: fc.oneof(byte, fc.array(byte, { maxLength: 200, size: 'max' })),
        intensity: range(fc.nat(65535)),
        withheld: fc.boolean(),
        index: range(fc.nat(COUNT)),
      },
      { requiredKeys: [] },
    ),
  ),
});

function isMet(value, match) {
  if (Array.isArray(match)) return match.includes(value);
  return typeof match === 'object'
    ? value >= (match.min ?? -Infinity) && value <= (match.max ?? Infinity)
    : value === match;
}

function bruteForce(points, { start = 0, end = COUNT, step = 1, indices, bounds, where = {} }) {
  return (indices?.map((index) => points[index]) ?? points).filter(
    (p) =>
      p.index >= start &&
      p.index < end &&
      (p.index - start) % step === 0 &&
      ['x', 'y', 'z'].every((axis) => isMet(p[axis], { min: bounds?.min[axis], max: bounds?.max[axis] })) &&
      Object.entries(where).every(([name, match]) => isMet(p[name], match)),
  );
}

const key = (values) => Array.from(values).join();

describe.each(SOURCES)('through %s', (io) => {
  test('any selection equals filtering all points, as points, columns, batches and a count', () => {
    const batching = fc.record({ size: fc.integer({ min: 20, max: 12000 }), reuse: fc.boolean() });
    let selected = 0;
    const property = fc.property(fc.constantFrom(...FORMATS), selections, batching, (format, selection, options) => {
      using las = openVia(io, paths[format]);
      const expected = bruteForce(everyPoint[format], selection);
      selected += expected.length;
      const names = ['index', 'z', 'classification', 'pointSourceId'];
      const points = [...las.points(selection)];
      const columns = las.columns(names, selection);
      const batches = Array.from(las.batches(names, { ...selection, ...options }), (batch) => structuredClone(batch));
      expect([las.count(selection), columns.length]).toEqual([expected.length, expected.length]);
      expect(points.at(-1)).toEqual(expected.at(-1));
      expect(batches.slice(0, -1).every(({ length }) => length === options.size)).toBe(true);
      expect(batches.every(({ length, z }) => length > 0 && z.length === length)).toBe(true);
      for (const name of names) {
        const values = key(expected.map((point) => point[name]));
        expect(key(points.map((point) => point[name]))).toBe(values);
        expect(key(columns[name])).toBe(values);
        expect(key(batches.flatMap((batch) => [...batch[name]]))).toBe(values);
      }
    });
    fc.assert(property, { seed: 7, numRuns: 150 });
    expect(selected).toBeGreaterThan(20_000);
  });

  test.each(FORMATS)('every field of format %i agrees with the other sources, across window borders', (format) => {
    using las = openVia(io, paths[format]);
    const columns = las.columns(las.fields);
    const backwards = everyPoint[format].map(({ index }) => las.point(COUNT - 1 - index)).reverse();
    for (const name of Object.keys(backwards[0]).filter((name) => name !== 'extra')) {
      const values = key(
        everyPoint[format].map((point) => (typeof point[name] === 'boolean' ? +point[name] : point[name])),
      );
      expect(key(columns[name]), name).toBe(values);
      expect(key(backwards.map((point) => (typeof point[name] === 'boolean' ? +point[name] : point[name]))), name).toBe(
        values,
      );
    }
  });

  test('several iterators and lookups run at once on one handle', () => {
    using las = openVia(io, paths[3]);
    const [ahead, batches] = [
      las.points({ start: 4000 }),
      las.batches(['x'], { size: 1, where: { synthetic: [0, 1] } }),
    ];
    for (const point of las.points({ end: 5000 })) {
      const found = [point.x, ahead.next().value.x, batches.next().value.x[0], las.point(COUNT - 1 - point.index).x];
      const indices = [point.index, point.index + 4000, point.index, COUNT - 1 - point.index];
      expect(key(found)).toBe(key(indices.map((index) => everyPoint[3][index].x)));
    }
  });
});

test('bounds include their edges, exactly as the coordinates read', () => {
  using las = open(buildLas({ points: [{ x: 85324031 }, { x: 85324032 }, { x: 85324033 }] }));
  const { x } = las.point(1);
  const within = (min, max) => [
    ...las.columns(['index'], { bounds: { min: { x: min, y: 0 }, max: { x: max, y: 0 } } }).index,
  ];
  expect(x).toBe(853240.3200000001);
  expect(within(x, x)).toEqual([1]);
  expect(within(0, 853240.32)).toEqual([0]);
});

test('where matches bigints, NaN, typed lists and fractions', () => {
  const wave = (offset) => ({ offset, size: 0, descriptor: 0 });
  const points = [
    { wave: wave(2n ** 60n + 1n), gpsTime: NaN },
    { wave: wave(7), classByte: 2 },
    { wave: wave(2n ** 60n) },
  ];
  using las = open(buildLas({ format: 9, points }));
  const matching = (where) => [...las.columns(['index'], { where }).index];
  expect(matching({ waveOffset: 2n ** 60n + 1n })).toEqual([0]);
  expect(matching({ waveOffset: [7, 2 ** 60] })).toEqual([1, 2]);
  expect(matching({ waveOffset: { min: 2n ** 60n + 1n } })).toEqual([0]);
  expect(matching({ gpsTime: NaN })).toEqual([0]);
  expect(matching({ gpsTime: {} })).toEqual([1, 2]);
  expect(matching({ classification: Uint8Array.of(2, 9) })).toEqual([1]);
  expect(matching({ classification: [0.5, 256, -254] })).toEqual([]);
  expect(matching({ classification: [] })).toEqual([]);
  expect(matching({ classification: 2n })).toEqual([1]);
});

test('batches are fresh unless reused, and a transferred array is not reused in silence', () => {
  using las = open(paths[0]);
  const [first, second] = las.batches(['x'], { size: 10 });
  expect(first.x.buffer).not.toBe(second.x.buffer);
  const reused = las.batches(['x'], { size: 10, reuse: true });
  const { buffer } = reused.next().value.x;
  expect(reused.next().value.x.buffer).toBe(buffer);
  structuredClone(buffer, { transfer: [buffer] });
  expect(() => reused.next()).toThrow(/transferred/);
});

test('iterators are real ones', () => {
  using las = open(fixture('v1.4-f9.las'));
  const shared = Object.getPrototypeOf(Object.getPrototypeOf([].values()));
  for (const iterator of [las.points(), las.batches(['x']), las.vlrs(), las.evlrs(), las.allVlrs(), las.waveforms()]) {
    expect(Object.prototype.isPrototypeOf.call(shared, iterator)).toBe(true);
    expect(iterator[Symbol.iterator]()).toBe(iterator);
  }
  const points = las.points();
  for (const point of points) if (point.index === 2) break;
  expect(points.next()).toEqual({ value: undefined, done: true });
});

test.skipIf(!globalThis.Iterator)('iterator helpers work where the runtime has them', () => {
  using las = open(paths[0]);
  expect(
    las
      .points()
      .drop(2)
      .take(2)
      .map(({ index }) => index)
      .toArray(),
  ).toEqual([2, 3]);
});

test('a point is a plain object with only the fields of its format', () => {
  const las = open(fixture('v1.2-f0.las'));
  const point = las.point(1);
  las.close();
  expect(Object.getPrototypeOf(point)).toBe(Object.prototype);
  expect(JSON.parse(JSON.stringify({ ...point }))).toEqual(point);
  expect(['gpsTime', 'red', 'overlap', 'storedX', 'extra'].filter((name) => name in point)).toEqual([]);
});

test('wrong arguments are refused with what would be right', () => {
  using las = open(fixture('v1.2-f0.las'));
  for (const index of [-1, 12, 0.5, NaN, '1', undefined, 1n]) {
    expect(() => las.point(index)).toThrow(RangeError);
    expect(() => las.points({ indices: [0, index] })).toThrow(/from 0 to 11/);
  }
  expect(() => las.columns(['intensty'])).toThrow(/Did you mean 'intensity'.*valid ones are: index, x, y/);
  expect(() => las.batches(['red'])).toThrow(/format 0 has no red; formats 2, 3, 5, 7, 8, 10 do/);
  expect(() => las.columns('x')).toThrow(/must be an array/);
  expect(() => las.points({ were: {} })).toThrow(/Did you mean 'where'/);
  expect(() => las.points([1, 2])).toThrow(TypeError);
  expect(() => las.count({ where: { class: 2 } })).toThrow(/Did you mean 'classification'/);
  expect(() => las.count({ where: { classification: '2' } })).toThrow(TypeError);
  expect(() => las.count({ where: { classification: undefined } })).toThrow(/is undefined/);
  expect(() => las.count({ where: { z: { minimum: 2 } } })).toThrow(/valid ones are: min, max/);
  expect(() => las.count({ bounds: { min: { x: 0 }, max: { x: 1, y: 1 } } })).toThrow(/bounds.min.y must be a number/);
  for (const bad of [{ start: -1 }, { end: 1.5 }, { step: 0 }, { size: 0 }, { resolution: 0 }]) {
    expect(() => las.batches(['x'], bad)).toThrow(RangeError);
  }
  expect(() => open(paths[0], { io: 'map' })).toThrow(/Did you mean 'mmap'/);
  expect(() => open(paths[0], { salvge: true })).toThrow(/Did you mean 'salvage'/);
  expect(() => open(7)).toThrow(TypeError);
  expectError(() => las.points({ resolution: 1 }), 'UNSUPPORTED', /COPC/);
});
