import { closeSync, openSync, readSync } from 'node:fs';
import { Las } from 'copc';
import { readBlocks } from '../harness/data.js';

export function readHeader(file) {
  const bytes = new Uint8Array(375);
  const fd = openSync(file, 'r');
  readSync(fd, bytes);
  closeSync(fd);
  return Las.Header.parse(bytes);
}

function sumViews(file, sums, add) {
  const header = readHeader(file);
  const blockSize = 65_536 * header.pointDataRecordLength;
  readBlocks(file, (block) => add(sums, Las.View.create(block, header)), header.pointDataOffset, blockSize);
  return sums;
}

function addCoordinates(sums, view) {
  const [x, y, z] = ['X', 'Y', 'Z'].map(view.getter);
  for (let i = 0; i < view.pointCount; i++) {
    sums[0] += x(i);
    sums[1] += y(i);
    sums[2] += z(i);
  }
}

function addEveryField(sums, view) {
  const floats = ['X', 'Y', 'Z', 'GpsTime', 'ScanAngle'];
  for (const name of Object.keys(view.dimensions)) {
    const get = view.getter(name);
    let sum = 0;
    for (let i = 0; i < view.pointCount; i++) sum += Math.abs(get(i));
    sums[floats.includes(name) ? floats.indexOf(name) : 5] += sum;
  }
}

export const scan = (args) => () => sumViews(args.file, [0, 0, 0], addCoordinates);
export const points = (args) => () => sumViews(args.file, [0, 0, 0, 0, 0, 0], addEveryField);
