import { describe, expect, test } from 'vitest';
import { lazOf, surveyRecords } from '../laz/support.js';
import { geoKeysRecord } from '../support/build-las.js';
import { tile, workspace } from './support.js';

const { bytes: laz, chunks } = lazOf(surveyRecords({ format: 1, count: 200 }), { format: 1, chunks: 100 });
const zone11 = geoKeysRecord([
  [1024, 1],
  [3072, 32611],
  [3076, 9001],
]);
const standardTime = tile();
standardTime[6] |= 1;
const survey = () =>
  workspace({
    'a.las': tile(),
    'b.las': tile({}, 100_000),
    'zone11.las': tile({ vlrs: [zone11] }),
    'dated.las': standardTime,
    'timeless.las': tile({ format: 0 }),
    'cut.las': tile().subarray(0, -9),
    'bad.laz': Buffer.from(laz).fill(0x55, chunks[0].start + 100, chunks[0].start + 200),
  });

describe('a remedy names a flag that the command has', () => {
  test.each([
    ['convert a.las zone11.las out.las', /set --wkt if/],
    ['convert a.las dated.las out.las', /use a --point-format without/],
    ['convert a.las dated.las out.csv', /choose --fields without/],
    ['convert a.las out.las --offset 1e12', /coarser --scale or a nearer --offset/],
    ['convert a.las out.las --scale 0', /: --scale cannot be 0/],
    ['convert dated.las out.las --las-version 1.1', /use --las-version 1\.2$/m],
    ['preview a.las -o out.png --size 9999', /: --size must be/],
    ['stats bad.laz', /with --start and --end$/m],
    ['stats cut.las', /; use --salvage to read/],
    ['index cut.las', /; use lasmap convert --salvage to read/],
    ['stats cut.las --salvage', /the file holds 5$/m],
  ])('%s', (line, message) => {
    expect(survey().run(line).stderr).toMatch(message);
  });
});

describe('files whose values cannot be compared', () => {
  test.each([
    ['stats a.las b.las zone11.las', /warning: zone11\.las: .*EPSG:32611.*a\.las.*EPSG:32610/],
    ['nearest a.las zone11.las 0 0', /warning: zone11\.las: .*EPSG:32611.*a\.las.*EPSG:32610/],
    ['stats a.las dated.las', /warning: .*range of gpsTime mixes/],
    ['stats a.las zone11.las dated.las --fields intensity', /^$/],
    ['stats timeless.las dated.las', /^$/],
    ['nearest a.las b.las 0 0', /^$/],
  ])('%s', (line, message) => {
    expect(survey().run(line)).toMatchObject({ status: 0, stderr: expect.stringMatching(message) });
  });

  test('a file without times does not hide the dates of the others', () => {
    expect(survey().ok('stats timeless.las dated.las')).toMatch(/with GPS times from 2011-/);
  });
});

test('stats reads only the headers of tiles outside --bounds, unless told to scan', () => {
  const { json, run } = survey();
  const line = 'stats cut.las b.las --bounds 638000,-10,639000,0';
  expect(json(line).count).toBe(6);
  expect(run(`${line} --scan`)).toMatchObject({ status: 1, stderr: expect.stringContaining('cut.las') });
});
