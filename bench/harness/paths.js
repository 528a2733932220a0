import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The absolute form of a path given from the bench folder. */
export const inBench = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** A path in the folder of generated files. */
export function inData(name) {
  const folder = process.env.LASMAP_BENCH_DIR ?? inBench('data');
  mkdirSync(folder, { recursive: true });
  return resolve(folder, name);
}
