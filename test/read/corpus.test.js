import { open } from 'lasmap';
import { describe, expect } from 'vitest';
import { CORPUS, corpusPath, corpusTest, digest } from '../support/corpus.js';
import { expectError } from '../support/files.js';
import { openVia, SOURCES } from '../support/sources.js';

const listing = (records) => Array.from(records, ({ userId, recordId, byteLength }) => [userId, recordId, byteLength]);
const digests = (columns, names) => Object.fromEntries(names.map((name) => [name, digest(columns[name])]));

corpusTest('every public file has the expected header, records and coordinate system', () => {
  expect(CORPUS.length).toBeGreaterThan(50);
  for (const { file, version, pointFormat, recordLength, pointCount, vlrs, evlrs, crs } of CORPUS) {
    using las = open(corpusPath(file));
    expect(las.header, file).toMatchObject({ version, pointCount, pointFormat: { id: pointFormat, recordLength } });
    expect(listing(las.vlrs()), file).toEqual(vlrs);
    expect(listing(las.evlrs()), file).toEqual(evlrs);
    const codes = { epsg: las.crs?.epsg ?? null, verticalEpsg: las.crs?.verticalEpsg ?? null };
    if (crs) expect(codes, file).toEqual(crs);
  }
});

describe.each(SOURCES)('through %s', (io) => {
  corpusTest('every uncompressed public file has the expected points', () => {
    for (const { file, pointCount, pointsPresent, fields, extra, lastPoint } of CORPUS) {
      if (!file.endsWith('.las')) continue;
      const salvage = pointsPresent < pointCount;
      using las = openVia(io, corpusPath(file), { salvage });
      expect(las.pointCount, file).toBe(pointsPresent);
      expect(
        las.extraFields.map(({ name }) => name),
        file,
      ).toEqual(Object.keys(extra));
      const columns = las.columns(las.fields);
      expect(digests(columns, Object.keys(fields)), file).toEqual(fields);
      expect(digests(columns.extra, Object.keys(extra)), file).toEqual(extra);
      if (pointsPresent > 0) {
        const { index, extra: _, ...last } = las.point(pointsPresent - 1);
        for (const [name, value] of Object.entries(last)) {
          if (!Number.isNaN(value)) expect(Number(value), `${file} ${name} of ${index}`).toBe(lastPoint[name]);
        }
      }
      if (!salvage) continue;
      using strict = openVia(io, corpusPath(file));
      expectError(() => strict.points(), 'TRUNCATED', new RegExp(`${pointCount} points.*holds ${pointsPresent}`));
    }
  });
});

corpusTest('a file that has lost its waveform packets says so, and its points still read', () => {
  using las = open(corpusPath('laspy/simple1_3.las'));
  expect(las.count({ where: { waveDescriptor: { min: 1 } } })).toBeGreaterThan(0);
  expectError(() => [...las.waveforms()], 'TRUNCATED', /waveform of point \d+/);
  expect(las.crs.unit).toBeUndefined();
});

corpusTest('the unit keys override the code, and WKT overrides the keys', () => {
  using feet = open(corpusPath('pdal/mvk-thin.las'));
  expect(feet.crs).toMatchObject({ epsg: 26995, unit: { name: 'US survey foot', metres: 1200 / 3937 } });
  expect(feet.extraFields).toEqual([]);
  using both = open(corpusPath('laspy/file_with_both_wkt_and_geotiff_vlrs.las'));
  expect(both.crs.geoKeys[3072]).toBeTypeOf('number');
  expect(both.crs.epsg).toBeUndefined();
  expect(both.crs.unit.metres).toBeCloseTo(0.3048006, 7);
});
