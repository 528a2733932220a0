// Writes a copy in which vegetation under 5 m is medium vegetation. Usage: node samples/reclassify.js OUTPUT
import { create, open, stats } from 'lasmap';

const [output] = process.argv.slice(2);
if (!output) throw new Error('Name the file to write, such as out.laz');

const las = open(new URL('data/terrain.las', import.meta.url));
const out = create(output, { like: las });
for (const point of las) {
  if (point.classification === 5 && point.extra.height < 5) point.classification = 4;
  out.write(point);
}
out.finish();
las.close();
console.log(stats(output).classes);
