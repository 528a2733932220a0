import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';

const folder = process.env.LAS_CORPUS;

export const corpusPath = (file) => join(folder, file);
export const CORPUS = folder ? JSON.parse(fs.readFileSync(corpusPath('expected.json'), 'utf8')) : [];

/** A test that needs the public files, and says so when it is skipped. */
export function corpusTest(name, body) {
  if (folder) test(name, body);
  else test.skip(`${name} (skipped: set LAS_CORPUS to the folder of public files)`, body);
}

/** A column's digest, as the corpus defines it. */
export function digest(column) {
  const values = Float64Array.from(column, (value) => (Number.isNaN(value) ? Infinity : Number(value) + 0));
  return createHash('sha256').update(values).digest('hex').slice(0, 16);
}
