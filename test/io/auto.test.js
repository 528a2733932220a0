// When io: 'auto' maps a large file. Each case has a process of its own, since the size of its heap matters.
import { describe, expect, test } from 'vitest';
import { runProgram } from '../support/process.js';
import { sparseLas } from '../support/sparse.js';

describe.runIf(process.platform === 'linux')('a file of 4 GB', () => {
  const count = 200_000_000;
  const { path } = sparseLas({ format: 0, count, known: new Map([[77, { x: 700 }]]) });
  const run = (code, io = 'auto') =>
    runProgram(
      `const las = lasmap.open(args[0], { io: args[1] });
      const maps = () => fs.readFileSync('/proc/self/maps', 'utf8');
      const look = (times) => {
        let sum = 0;
        for (let i = 0; i < times; i++) sum += las.point(77).x;
        return { x: sum / times, windows: maps().split(args[0]).length - 1, koffi: maps().includes('koffi') };
      };
      console.log(JSON.stringify(${code}));`,
      [path, io],
    );

  test('is read for its first lookups, and then the busy window is mapped', () => {
    expect(run('[look(1000), look(30_000)]')).toEqual([
      { x: 7, windows: 0, koffi: false },
      { x: 7, windows: 1, koffi: true },
    ]);
  });

  test('is read for longer by a program with a large heap', () => {
    const heap = 'globalThis.kept = Array.from({ length: 2e6 }, (_, i) => ({ i }))';
    expect(run(`(${heap}, [look(30_000).windows, look(300_000).windows])`)).toEqual([0, 1]);
  });

  test('is mapped part of the way through a list of indices', () => {
    const code = "[new Set(las.columns(['x'], { indices: new Array(30_000).fill(77) }).x).size, look(1)]";
    expect(run(code)).toEqual([1, { x: 7, windows: 1, koffi: true }]);
  });

  test('is mapped at once by a named mapper', () => {
    expect(run('look(1)', 'mmap').windows).toBe(1);
  });
});
