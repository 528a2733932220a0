import fs from 'node:fs';
import fc from 'fast-check';
import { create, load, open, pointFormat, save } from 'lasmap';
import { describe, expect, test } from 'vitest';
import { buildLas, extraBytesRecord } from '../support/build-las.js';
import { fixture, tempFile } from '../support/files.js';
import { survey, TRANSFORM } from '../support/survey.js';
import {
  DESCRIPTOR,
  expectValid,
  FORMATS_BY_VERSION,
  filesBeside,
  headerOf,
  pointsOf,
  recordsOf,
  samplesOf,
  WKT,
  withOpen,
  written,
} from '../support/written.js';

const IDS = FORMATS_BY_VERSION['1.4'];
const wavesFor = (id, external) =>
  pointFormat(id).hasWaveform ? { waveforms: { descriptors: [DESCRIPTOR], external } } : {};

describe.each(Object.entries(FORMATS_BY_VERSION))('LAS %s', (version, allowed) => {
  test.each(
    allowed.flatMap((id) => [
      [id, 'las'],
      [id, 'laz'],
    ]),
  )('format %i comes back from a .%s', (id, extension) => {
    const points = survey(id, 40);
    const options = { version, pointFormat: id, ...TRANSFORM, ...wavesFor(id, extension === 'laz') };
    const path = written(points, options, tempFile(undefined, `a.${extension}`));
    expect(headerOf(path)).toMatchObject({
      version,
      pointCount: 40,
      pointFormat: { id, isCompressed: extension === 'laz' },
    });
    expect(pointsOf(path)).toMatchObject(points.map(({ samples, ...point }) => point));
    expect(samplesOf(path)).toEqual(points.map(({ samples = [] }) => samples));
    expectValid(path);
  });

  test.each(IDS.filter((id) => !allowed.includes(id)))('format %i is refused at create', (id) => {
    const path = tempFile();
    expect(() => create(path, { version, pointFormat: id })).toThrow(
      new RegExp(`LAS ${version} cannot hold point format ${id}; use version`),
    );
    expect(filesBeside(path)).toEqual([]);
  });
});

test('points, columns and load give the same file, with like, whatever is in it', () => {
  const property = fc.property(
    fc.constantFrom(...IDS),
    fc.nat(300),
    fc.nat(),
    fc.boolean(),
    (id, count, seed, external) => {
      const vlrs = [{ userId: 'mine', recordId: 5, data: Uint8Array.of(1, 2) }];
      const options = {
        pointFormat: id,
        ...TRANSFORM,
        ...wavesFor(id, external),
        vlrs,
        evlrs: vlrs,
        crs: { wkt: WKT },
      };
      const original = written(survey(id, count, seed), options);
      using like = open(original);
      const [byPoints, byColumns, bySave] = [written(like, { like }), tempFile(), tempFile()];
      const out = create(byColumns, { like });
      for (const batch of like.batches(
        like.fields.filter((name) => !/^[xy]$|storedZ/.test(name)),
        { size: 77 },
      ))
        out.writeColumns(batch);
      out.finish();
      save(bySave, load(original));
      for (const path of [byPoints, byColumns, bySave]) {
        expect(fs.readFileSync(path).equals(fs.readFileSync(original))).toBe(true);
        expect(samplesOf(path)).toEqual(samplesOf(original));
      }
    },
  );
  fc.assert(property, { seed: 3, numRuns: 40 });
});

test.each([0, 3, 6, 8])('any bits in records of format %i survive being read and written as points', (format) => {
  const fields = [
    { name: '__proto__', type: 4, options: 25, noData: 7n, scale: 0.1, offset: 3 },
    { name: 'big', type: 8 },
    { name: 'pair', type: 19 },
  ];
  using like = open(
    buildLas({ format, points: 500, extraBytes: 25, vlrs: [extraBytesRecord(...fields)], offset: [1e6, -0.5, 3] }),
  );
  expect(pointsOf(written(like, { like }))).toEqual([...like]);
});

test('extra fields of every kind come back', () => {
  using like = open(fixture('v1.4-f6-extra.las'));
  const path = written(like, { extraFields: like.extraFields, scale: like.header.scale, offset: like.header.offset });
  expect(pointsOf(path)).toEqual([...like]);
});

test('an edit to loaded columns is saved, with new and removed extra fields', () => {
  const extraFields = [
    { name: 'kept', type: 'int16', scale: 0.5 },
    { name: 'gone', type: 'uint8' },
  ];
  const path = written([{ extra: { kept: 1.5 } }, { z: 2 }], { pointFormat: 1, extraFields, crs: { epsg: 32632 } });
  const data = load(path);
  expect(Object.keys(data.points).filter((name) => /index|stored/.test(name))).toEqual([]);
  data.points.z[0] = -9;
  data.points.extra = { added: Float32Array.of(0.25, NaN), kept: data.points.extra.kept };
  data.vlrs.push({ userId: 'mine', recordId: 1, data: Buffer.from('note') });
  save(path, data);
  expect(pointsOf(path)).toMatchObject([
    { z: -9, extra: { added: 0.25, kept: 1.5 } },
    { z: 2, extra: { added: NaN, kept: 0 } },
  ]);
  expect(withOpen(path, (las) => [las.crs.epsg, ...las.extraFields.map(({ type }) => type)])).toEqual([
    32632,
    'float32',
    'int16',
  ]);
  expect(recordsOf(path)).toContainEqual(['mine', 1, false, 'note']);
  expectValid(path);
});

test('save needs only columns, and picks a format that holds them', () => {
  const path = tempFile();
  save(path, { points: { x: [500, 501], y: [1, 2], z: [3, 4], red: [9, 8] } });
  expect(headerOf(path).pointFormat.id).toBe(7);
  expect(pointsOf(path)).toMatchObject([
    { x: 500, red: 9, returnNumber: 1 },
    { x: 501, red: 8 },
  ]);
});
