// Opens a file and reads it in each of the four ways. Usage: node samples/read.js [FILE]
import { className, open } from 'lasmap';

const las = open(process.argv[2] ?? new URL('data/terrain.las', import.meta.url));
const { version, pointFormat } = las.header;
console.log(`LAS ${version}, format ${pointFormat.id}, ${las.pointCount} points, through ${las.io}`);
console.log('Coordinate system:', las.crs?.name ?? 'none');

for (const vlr of las.allVlrs()) console.log(`Record ${vlr.userId} ${vlr.recordId}: ${vlr.byteLength} bytes`);

// Typed arrays, a batch at a time: the fast way through a whole file.
let [highest, highestZ] = [0, -Infinity];
for (const { index, z, length } of las.batches(['index', 'z'], { reuse: true })) {
  for (let i = 0; i < length; i++) if (z[i] > highestZ) [highest, highestZ] = [index[i], z[i]];
}

// One point, straight from the mapping.
const top = las.point(highest);
console.log(`Highest point: ${top.z.toFixed(2)}, ${className(pointFormat, top.classification)}`);

// Objects, for only the points that pass a filter.
let [groundCount, groundSum] = [0, 0];
for (const point of las.points({ where: { classification: 2 } })) {
  groundCount++;
  groundSum += point.z;
}
console.log(`Ground: ${groundCount} points, at ${(groundSum / groundCount).toFixed(2)} on average`);
las.close();
