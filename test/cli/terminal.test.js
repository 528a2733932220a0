import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { buildLas, patched } from '../support/build-las.js';
import { ROOT } from '../support/files.js';
import { CLI } from '../support/process.js';
import { workspace } from './support.js';

const PYTHON = process.env.LASMAP_PYTHON ?? 'python3';
const hasTerminals = spawnSync(PYTHON, ['-c', 'import pty']).status === 0;
const BY_SIGINT = -2;

function onTerminal({ folder }, line, variables = {}) {
  const args = [join(ROOT, 'test/cli/on_terminal.py'), ' left', process.execPath, CLI, ...line.split(' ')];
  const env = { ...process.env, TERM: 'xterm', NO_COLOR: '', ...variables };
  return JSON.parse(spawnSync(PYTHON, args, { cwd: folder, env, encoding: 'utf8', timeout: 100_000 }).stdout);
}

/** A sparse file with so many points that no job ends before it is interrupted. */
function withHugeFile() {
  const count = 2_000_000_000;
  const space = workspace({ 'huge.las': patched(buildLas({ format: 0, points: [] }), ['UInt32', 107, count]) });
  fs.truncateSync(space.path('huge.las'), 227 + 20 * count);
  return space;
}

describe.skipIf(!hasTerminals)(`on a terminal${hasTerminals ? '' : " (skipped: needs Python's pty module)"}`, () => {
  test.each([
    'convert huge.las out.csv',
    'convert huge.las out.parquet',
    'convert huge.las out.laz',
    'index huge.las',
    'preview huge.las -o out.png',
  ])('`lasmap %s` shows a bar, and Ctrl-C ends it and leaves no file', (line) => {
    const space = withHugeFile();
    const { shown, status } = onTerminal(space, line);
    expect(shown).toMatch(/[█░]{30} +\d+% {2}[\d.]+ [kM] points\/s {2}[\d:]+ left/);
    expect(shown).toContain('interrupted');
    expect(status).toBe(BY_SIGINT);
    expect(space.list()).toEqual(['huge.las']);
  });

  test('Ctrl-C ends a command that only reads', () => {
    expect(onTerminal(withHugeFile(), 'stats huge.las').status).toBe(BY_SIGINT);
  });

  test('there is colour, unless NO_COLOR is set or the terminal is dumb', () => {
    const space = workspace();
    const plain = space.ok('info a.las').replaceAll('\n', '\r\n');
    expect(onTerminal(space, 'info a.las').shown).toContain('\x1b[1mFile');
    expect(onTerminal(space, 'info a.las', { NO_COLOR: '1' }).shown).toBe(plain);
    expect(onTerminal(space, 'info a.las', { TERM: 'dumb' }).shown).toBe(plain);
  });
});

test.skipIf(process.platform === 'win32')(
  'off a terminal there is no bar, and SIGTERM leaves no file either',
  async () => {
    const { folder, list } = withHugeFile();
    const child = spawn(process.execPath, [CLI, 'convert', 'huge.las', 'out.parquet'], { cwd: folder });
    const stderr = child.stderr.toArray();
    while (list().length === 1 && child.exitCode === null) await setTimeout(10);
    // Long enough for a bar to appear, were there one.
    await setTimeout(600);
    child.kill('SIGTERM');
    expect(await once(child, 'close')).toEqual([null, 'SIGTERM']);
    expect((await stderr).join('')).toBe('lasmap: interrupted; the unfinished output was removed\n');
    expect(list()).toEqual(['huge.las']);
  },
);
