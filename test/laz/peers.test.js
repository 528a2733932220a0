import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { ROOT, tempFolder } from '../support/files.js';
import { recordsOf } from './records.js';
import { FORMATS, lasOf, lazOf, sha256, surveyRecords } from './support.js';

const python = process.env.LASMAP_PYTHON;
const CASES = FORMATS.flatMap((format) => [
  { format, minor: 4, channels: 1, extraBytes: 0, count: format % 4 === 3 ? 50_001 : 3000 },
  { format, minor: 4, channels: 4, extraBytes: 5, count: 9000 },
  ...(format < 6 ? [] : [{ format, minor: 5, channels: 4, extraBytes: 2, count: 9000 }]),
]).map((options, seed) => ({ ...options, seed }));

/** The chunks and their table. */
const pointData = (file) => sha256(file.subarray(file.readUInt32LE(96) + 8));
const skipped = python ? '' : ' (skipped: set LASMAP_PYTHON to a Python with laszip and lazrs)';

describe.skipIf(!python)(`against LASzip and lazrs${skipped}`, () => {
  const digests = [];
  let folder;
  const read = (seed, suffix) => fs.readFileSync(join(folder, `${seed}.${suffix}`));

  beforeAll(() => {
    folder = tempFolder();
    for (const options of CASES) {
      const records = surveyRecords(options);
      digests.push(sha256(records));
      fs.writeFileSync(join(folder, `${options.seed}.las`), lasOf(records, options));
      fs.writeFileSync(join(folder, `${options.seed}.ours.laz`), lazOf(records, options).bytes);
    }
    execFileSync(python, [join(ROOT, 'test/laz/peers.py'), folder]);
  });

  test.each(CASES)('format $format in LAS 1.$minor with $channels channels', ({ format, minor, channels, seed }) => {
    expect(sha256(read(seed, 'laszip.records'))).toBe(digests[seed]);
    expect(sha256(recordsOf(read(seed, 'laszip.laz')))).toBe(digests[seed]);
    expect(pointData(read(seed, 'ours.laz'))).toBe(pointData(read(seed, 'laszip.laz')));
    if (minor === 5) return;
    expect(sha256(read(seed, 'lazrs.records'))).toBe(digests[seed]);
    const fromLazrs = sha256(recordsOf(read(seed, 'lazrs.laz')));
    if (format >= 9) expect(fromLazrs).toBe(sha256(read(seed, 'lazrs.by-laszip')));
    // lazrs 0.8 writes wave packets on changing channels so that no reader, itself included, gets them back.
    if (format < 9 || channels === 1) expect(fromLazrs).toBe(digests[seed]);
  });
});
