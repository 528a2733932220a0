import fs from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { buildLas, geoKeysRecord } from '../support/build-las.js';
import { tempFolder } from '../support/files.js';
import { CLI, runNode } from '../support/process.js';

/** Six points in a row, 10 m apart, in UTM zone 10. The first one's x is 637012.2400000001. */
export function tile(options = {}, shift = 0) {
  const points = [2, 2, 6, 7, 2, 1].map((classByte, i) => ({
    x: 63701224 + 1000 * i + shift,
    y: -500 + 100 * (i % 2),
    z: 100 * i,
    classByte,
  }));
  return buildLas({
    points,
    vlrs: [
      geoKeysRecord([
        [1024, 1],
        [3072, 32610],
        [3076, 9001],
      ]),
    ],
    ...options,
  });
}

/** A folder with these files, and ways to run the built command line in it. */
export function workspace(files = { 'a.las': tile() }) {
  const folder = tempFolder();
  for (const [name, bytes] of Object.entries(files)) fs.writeFileSync(join(folder, name), bytes);
  const run = (line, ...more) => runNode([CLI, ...line.split(' ').filter(Boolean), ...more], { cwd: folder });
  const ok = (...args) => {
    const result = run(...args);
    expect(result.status, result.stderr).toBe(0);
    return result.stdout;
  };
  return {
    folder,
    run,
    ok,
    json: (...args) => JSON.parse(ok(...args, '--json')),
    path: (name) => join(folder, name),
    read: (name) => fs.readFileSync(join(folder, name), 'utf8'),
    list: () => fs.readdirSync(folder).sort(),
  };
}
