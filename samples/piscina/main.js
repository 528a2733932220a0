// Prints the statistics of one file, worked out on every core.
// Usage: node samples/piscina/main.js FILE
import { availableParallelism } from 'node:os';
import { mergeStats, open } from 'lasmap';
import { Piscina } from 'piscina';

const [path] = process.argv.slice(2);
if (!path) {
  console.error('Usage: node samples/piscina/main.js FILE');
  process.exit(2);
}

const threads = availableParallelism();
const las = open(path);
// Several ranges for each thread, so that a slow one does not hold up the rest.
const ranges = las.partitions(4 * threads);
las.close();

const pool = new Piscina({ filename: new URL('task.js', import.meta.url).href, maxThreads: threads });
try {
  const parts = await Promise.all(ranges.map((range) => pool.run({ path, range })));
  console.log(JSON.stringify(mergeStats(parts), null, 2));
} finally {
  await pool.destroy();
}
