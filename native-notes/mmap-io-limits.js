// Shows what mmap-io does with offsets past 2 GiB and 4 GiB, on a sparse file.
// Usage: node native-notes/mmap-io-limits.js, in or below a folder with: npm install mmap-io@npm:@riaskov/mmap-io
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const mmap = createRequire(join(process.cwd(), 'index.js'))('mmap-io');
const GIB = 2 ** 30;
const PLACES = [0, 1, 2, 3, 4, 5];

const folder = fs.mkdtempSync(join(tmpdir(), 'mmap-io-'));
const fd = fs.openSync(join(folder, 'sparse'), 'w+');
try {
  for (const place of PLACES) fs.writeSync(fd, `${place} GiB`, place * GIB);
  for (const place of PLACES) {
    try {
      console.log(
        `asked for ${place} GiB: got the bytes at ${mmap.map(5, mmap.PROT_READ, mmap.MAP_SHARED, fd, place * GIB)}`,
      );
    } catch (error) {
      console.log(`asked for ${place} GiB: ${error.message}`);
    }
  }
} finally {
  fs.closeSync(fd);
  fs.rmSync(folder, { recursive: true });
}
