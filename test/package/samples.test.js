import fs from 'node:fs';
import { join } from 'node:path';
import { validate } from 'lasmap';
import { expect, test } from 'vitest';
import { corpusPath, corpusTest } from '../support/corpus.js';
import { ROOT, tempFile, tempFolder } from '../support/files.js';
import { runNode } from '../support/process.js';

function run(sample, ...args) {
  const { status, stdout, stderr } = runNode([join(ROOT, 'samples', sample), ...args]);
  expect([status, stderr]).toEqual([0, '']);
  return stdout;
}
const places = (output) =>
  output
    .trim()
    .split('\n')
    .map((line) => line.split(' ').map(Number));

test('the sample data is what its script makes, and is valid', () => {
  const folder = tempFolder();
  run('data/generate.js', folder);
  for (const name of ['terrain.las', 'waveforms.las']) {
    expect(fs.readFileSync(join(folder, name)).equals(fs.readFileSync(join(ROOT, 'samples/data', name)))).toBe(true);
    expect(validate(join(folder, name))).toEqual([]);
  }
});

test('read.js', () => {
  expect(run('read.js')).toMatch(
    /15707 points, through mmap.*UTM zone 32N.*Highest point: 260.21, High Vegetation.*Ground: \d+ points/s,
  );
});

test('waveforms.js finds the echo of a single return at that return', () => {
  expect(run('waveforms.js')).toMatch(/^Point 0 at z (\d+)\.\d: .* after 30 ns, from z \1\./);
});

test('reclassify.js', () => {
  expect(run('reclassify.js', tempFile(undefined, 'out.laz'))).toMatch(/'4': \d+, '5': \d+/);
});

test('lon-lat.js', () => {
  expect(places(run('lon-lat.js'))).toEqual(new Array(5).fill([expect.closeTo(9.164, 2), expect.closeTo(48.78, 2)]));
});

corpusTest('lon-lat.js puts a file in feet, with the code of a system in metres, in Mississippi', () => {
  expect(places(run('lon-lat.js', corpusPath('pdal/mvk-thin.las')))).toEqual(
    new Array(5).fill([expect.closeTo(-91, 0), expect.closeTo(33, 0)]),
  );
});
