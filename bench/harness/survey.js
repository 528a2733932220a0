// Writes a made-up airborne survey as LAS 1.4, format 7, without lasmap. Each point is a function of its index
// alone, so the shuffled file holds the same points and neither needs memory.
import { closeSync, fsyncSync, openSync, writeFileSync, writeSync } from 'node:fs';

const RECORD_LENGTH = 36;
const HEADER_SIZE = 375;
const VLR_HEADER_SIZE = 54;
const BLOCK_POINTS = 65_536;
const SCALE = 0.01;
const OFFSET = [500_000, 4_100_000, 0];
const WKT =
  'PROJCS["WGS 84 / UTM zone 10N",GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],' +
  'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],' +
  'PARAMETER["latitude_of_origin",0],PARAMETER["central_meridian",-123],PARAMETER["scale_factor",0.9996],' +
  'PARAMETER["false_easting",500000],PARAMETER["false_northing",0],UNIT["metre",1],AUTHORITY["EPSG","32610"]]\0';
const POINT_OFFSET = HEADER_SIZE + VLR_HEADER_SIZE + WKT.length;

// Lengths are in centimetres. Swaths are 600 m wide and 500 m apart, so neighbours overlap.
const SWEEP_POINTS = 1200;
const SPACING = 50;
const LINE_SPACING = 50_000;
export const POINTS_PER_SQUARE_METRE = (SWEEP_POINTS * 1e4) / (SPACING * LINE_SPACING);

const [UNCLASSIFIED, GROUND, LOW_VEGETATION, BUILDING] = [1, 2, 3, 6];
const COLOUR_OF_CLASS = [0, 0x808080, 0x8c7850, 0x6e9646, 0x467832, 0x285a28, 0xaa5a50];
const WAVE = Float64Array.from({ length: 65_536 }, (_, i) => Math.sin((i * Math.PI) / 32_768));

/** Scrambles a 32-bit integer: the source of all randomness here. */
export function hash(value) {
  let bits = Math.imul(value ^ 0x5bd1e995, 0x9e3779b1);
  bits = Math.imul(bits ^ (bits >>> 15), 0x85ebca6b);
  return bits ^ (bits >>> 13);
}

/** A permutation of 0 … count - 1: a reversible scramble, repeated until it lands in range. */
function shuffle(index, count) {
  const width = 32 - Math.clz32(count);
  const mask = -1 >>> (32 - width);
  let value = index;
  do {
    for (let step = 0; step < 3; step++) {
      value = (Math.imul(value, 0x9e3779b1) + 12_345) & mask;
      value ^= value >>> (width >> 1);
    }
  } while (value >= count);
  return value;
}

const terrain = (x, y) =>
  (30_000 + 4000 * WAVE[(x >> 2) & 65_535] * WAVE[(y >> 3) & 65_535] + 300 * WAVE[(2 * x + 3 * y) & 65_535]) | 0;

function writePoint(view, at, index, sweepsPerLine) {
  const sweep = (index / SWEEP_POINTS) | 0;
  const line = (sweep / sweepsPerLine) | 0;
  const along = sweep - line * sweepsPerLine;
  const step = index - sweep * SWEEP_POINTS;
  const direction = sweep & 1;
  const sweepY = (line & 1 ? sweepsPerLine - 1 - along : along) * SPACING;

  // Three points in a row share a 20 m plot; under trees they are returns of the same pulse.
  const slot = step % 3;
  const trioX = line * LINE_SPACING + (direction ? step - slot : SWEEP_POINTS - 1 - step + slot) * SPACING;
  const plot = hash((trioX >> 11) + ((sweepY >> 11) << 14));
  const isWooded = (plot & 7) < 3;
  const trio = hash(index - slot);
  const pulseReturns = isWooded ? 2 + (trio & 1) : 1;
  const isInPulse = slot < pulseReturns;
  const returns = isInPulse ? pulseReturns : 1;
  const returnNumber = isInPulse ? slot + 1 : 1;
  const pulse = index - returnNumber + 1;

  const jitter = hash(pulse);
  const noise = hash(~index);
  const x = trioX + (isInPulse ? 0 : direction ? slot : -slot) * SPACING + (jitter & 15);
  const y = sweepY + ((jitter >> 4) & 31);
  let z = terrain(x, y) + (noise & 7);
  let classification = (noise & 0x1f8) === 0 ? UNCLASSIFIED : GROUND;
  if (returnNumber < returns) {
    const height = (((trio >> 8) & 2047) + 30) >> slot;
    z += height;
    classification = LOW_VEGETATION + (height > 200 ? 1 : 0) + (height > 500 ? 1 : 0);
  } else if ((plot & 7) === 7 && (trioX & 2047) > 500 && (sweepY & 2047) > 500) {
    z = terrain(trioX & ~2047, sweepY & ~2047) + 700 + ((plot >> 8) & 1023) + (noise & 3);
    classification = BUILDING;
  }

  const colour = COLOUR_OF_CLASS[classification] + ((noise >> 9) & 31) * 0x010101;
  const across = x - line * LINE_SPACING - (SWEEP_POINTS * SPACING) / 2;
  view.setInt32(at, x, true);
  view.setInt32(at + 4, y, true);
  view.setInt32(at + 8, z, true);
  view.setUint16(at + 12, (12_000 + ((noise >> 14) & 8191)) >> (returns - 1), true);
  view.setUint8(at + 14, returnNumber | (returns << 4));
  view.setUint8(
    at + 15,
    (Math.abs(across) > 25_000 ? 8 : 0) | (direction << 6) | (step === SWEEP_POINTS - 1 ? 128 : 0),
  );
  view.setUint8(at + 16, classification);
  view.setInt16(at + 18, across >> 3, true);
  view.setUint16(at + 20, line + 1, true);
  view.setFloat64(at + 22, 3e8 + line * 120 + pulse * 7e-6, true);
  view.setUint16(at + 30, (colour >> 16) * 257, true);
  view.setUint16(at + 32, ((colour >> 8) & 255) * 257, true);
  view.setUint16(at + 34, (colour & 255) * 257, true);
}

function tally(view, length, { min, max, byReturn }) {
  for (let at = 0; at < length; at += RECORD_LENGTH) {
    for (let axis = 0; axis < 3; axis++) {
      const value = view.getInt32(at + 4 * axis, true);
      if (value < min[axis]) min[axis] = value;
      if (value > max[axis]) max[axis] = value;
    }
    byReturn[(view.getUint8(at + 14) & 15) - 1]++;
  }
}

function encodeHead(count, { min, max, byReturn }) {
  const head = Buffer.alloc(POINT_OFFSET);
  head.write('LASF');
  head.writeUInt16LE(0b10001, 6); // standard GPS time, WKT
  head.set([1, 4], 24);
  head.write('OTHER', 26);
  head.write('lasmap benchmark', 58);
  head.writeUInt16LE(1, 90);
  head.writeUInt16LE(2024, 92);
  head.writeUInt16LE(HEADER_SIZE, 94);
  head.writeUInt32LE(POINT_OFFSET, 96);
  head.writeUInt32LE(1, 100);
  head.writeUInt8(7, 104);
  head.writeUInt16LE(RECORD_LENGTH, 105);
  for (let i = 0; i < 3; i++) {
    head.writeDoubleLE(SCALE, 131 + 8 * i);
    head.writeDoubleLE(OFFSET[i], 155 + 8 * i);
    head.writeDoubleLE(max[i] * SCALE + OFFSET[i], 179 + 16 * i);
    head.writeDoubleLE(min[i] * SCALE + OFFSET[i], 187 + 16 * i);
    head.writeBigUInt64LE(BigInt(byReturn[i]), 255 + 8 * i);
  }
  head.writeBigUInt64LE(BigInt(count), 247);
  head.write('LASF_Projection', HEADER_SIZE + 2);
  head.writeUInt16LE(2112, HEADER_SIZE + 18);
  head.writeUInt16LE(WKT.length, HEADER_SIZE + 20);
  head.write(WKT, HEADER_SIZE + VLR_HEADER_SIZE);
  return head;
}

function fillBlock(view, start, length, count, isShuffled) {
  const sweepsPerLine = Math.ceil((100 * Math.sqrt(count / POINTS_PER_SQUARE_METRE)) / SPACING);
  for (let i = 0; i < length; i++) {
    writePoint(view, i * RECORD_LENGTH, isShuffled ? shuffle(start + i, count) : start + i, sweepsPerLine);
  }
}

/** Writes `count` points over a roughly square area, in flight-line order unless shuffled. */
export function writeSurvey(path, count, isShuffled) {
  const block = new Uint8Array(BLOCK_POINTS * RECORD_LENGTH);
  const view = new DataView(block.buffer);
  const totals = {
    min: new Int32Array(3).fill(2 ** 31 - 1),
    max: new Int32Array(3).fill(-(2 ** 31)),
    byReturn: new Int32Array(3),
  };
  const fd = openSync(path, 'w');
  writeFileSync(fd, new Uint8Array(POINT_OFFSET));
  for (let start = 0; start < count; start += BLOCK_POINTS) {
    const length = Math.min(BLOCK_POINTS, count - start);
    fillBlock(view, start, length, count, isShuffled);
    tally(view, length * RECORD_LENGTH, totals);
    writeFileSync(fd, block.subarray(0, length * RECORD_LENGTH));
  }
  writeSync(fd, encodeHead(count, totals), 0, POINT_OFFSET, 0);
  fsyncSync(fd);
  closeSync(fd);
}
