import { expect, test } from 'vitest';
import { withExtras } from '../export/support.js';
import { buildLas, extraBytesRecord, patched } from '../support/build-las.js';
import { tile, workspace } from './support.js';

const files = { 'a.las': tile(), 'extra.las': withExtras() };
const indices = (line) => workspace(files).ok(`dump ${line} -f index`).trim().split('\n').slice(1).map(Number);

test.each([
  ['a.las --start 1 --end 5 --step 2', [1, 3]],
  ['a.las -w classification=6,7', [2, 3]],
  ['a.las -w classification!=2,7', [2, 5]],
  ['a.las -w z=2..4 -w classification=2', [4]],
  ['a.las -w z>1 -w z<4', [2, 3]],
  ['a.las -w z=..1', [0, 1]],
  ['a.las -w z>=4 -w z=3,5 -w withheld=false', [5]],
  ['a.las -w y<-4', [0, 2, 4]],
  ['a.las -b 0,-5,1,1e7,-5,4', [2, 4]],
  ['extra.las -w extra.id=18446744073709551615', [0]],
  ['extra.las -w extra.id<18446744073709551615', [1]],
  ['extra.las -w extra.depth=nan', [1]],
])('%s selects %j', (line, expected) => {
  expect(indices(line)).toEqual(expected);
});

test.each([
  ['a.las -w x=637012.24', [0]],
  ['a.las -w x<=637012.24', [0]],
  ['a.las -w x>637012.24 --end 2', [1]],
  ['a.las --bounds 637012.24,-5,637012.24,-5', [0]],
  ['extra.las -w extra.depth=-0.3 -w extra.level=0.1', [0]],
])('a number copied from the output means its point: %s', (line, expected) => {
  expect(indices(line)).toEqual(expected);
});

test('names with spaces, commas and operators can be given', () => {
  const vlrs = [extraBytesRecord({ name: 'a, b>=c', type: 1 })];
  const { ok } = workspace({ 'a.las': buildLas({ points: [{ extra: [1] }, { extra: [2] }], extraBytes: 1, vlrs }) });
  expect(ok('dump a.las', '-f', 'index, extra.a\\, b>=c', '-w', 'extra.a, b>=c >= 2')).toBe(
    'index,"extra.a, b>=c"\n1,2\n',
  );
});

test('--scan reads a tile whose header misplaces it', () => {
  const { ok, json } = workspace({
    'a.las': tile(),
    'lost.las': patched(tile(), ['Double', 179, 9], ['Double', 187, 8]),
  });
  const box = '--bounds 637000,-9,637015,0';
  expect(ok(`dump a.las lost.las ${box} -f index`)).toBe('index\n0\n');
  expect(ok(`dump a.las lost.las ${box} -f index --scan`)).toBe('index\n0\n0\n');
  expect(json(`convert a.las lost.las out.las ${box} --scan`).pointCount).toBe(2);
  expect(json('nearest a.las lost.las 637012 -5 -k 2 --scan').map(({ file }) => file)).toEqual(['a.las', 'lost.las']);
});
