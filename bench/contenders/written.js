// Checksums of what a contender wrote, taken without lasmap.
import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { crc32 } from 'node:zlib';
import { readBlocks } from '../harness/data.js';
import { readHeader } from './copc.js';

export const las = (args) => () => {
  const { pointCount, pointDataOffset, min, max } = readHeader(args.file);
  let crc = 0;
  const add = (block) => {
    crc = crc32(block, crc);
  };
  readBlocks(args.file, add, pointDataOffset);
  // In halves, since checksums are compared to nine digits.
  return [pointCount, ...min, ...max, crc >>> 16, crc & 0xffff];
};

export const csv = (args) => async () => {
  const names = ['x', 'y', 'z', 'gpsTime', 'intensity', 'classification', 'blue'];
  const sums = names.map(() => 0);
  let places;
  for await (const line of createInterface({ input: createReadStream(args.file) })) {
    const cells = line.split(',');
    if (places) for (const [i, place] of places.entries()) sums[i] += Number(cells[place]);
    else places = names.map((name) => cells.indexOf(name));
  }
  return sums;
};
