import fs from 'node:fs';
import { open } from 'lasmap';
import { describe, expect, test } from 'vitest';
import { buildLas, packetRecord, random, record, waveDescriptor } from '../support/build-las.js';
import { expectError, fixture, tempFile } from '../support/files.js';
import { openVia, SOURCES } from '../support/sources.js';

const PACKETS = Buffer.concat([Buffer.from([10, 20, 30]), Buffer.alloc(70_000), Buffer.from([1, 2, 3])]);
const points = [
  { x: 100, y: 200, z: 300, wave: { offset: 60, size: 3, line: [1000, 0.25, 0, 0.5] } },
  { wave: { descriptor: 0, offset: 0, size: 0 } },
  { classByte: 2, wave: { offset: 70_063, size: 3 } },
];
const vlrs = [waveDescriptor({ count: 3, spacing: 500, gain: 0.5, offset: -1 })];
const inside = (more) =>
  buildLas({ format: 9, encoding: 2, points, vlrs, evlrs: [{}, packetRecord(PACKETS)], ...more });
const outside = buildLas({ format: 4, minor: 3, encoding: 4, points, vlrs });
const samplesOf = (las, selection) =>
  Array.from(las.waveforms(selection), ({ point, samples }) => [point.index, ...samples]);
const EXPECTED = [
  [0, 10, 20, 30],
  [2, 1, 2, 3],
];

function withWdp(name, wdpName) {
  const path = tempFile(outside, name);
  const waveformPath = path.replace(name, wdpName);
  fs.writeFileSync(waveformPath, record(packetRecord(PACKETS), true));
  return { path, waveformPath };
}

describe.each(SOURCES)('through %s', (io) => {
  test.each([
    ['1.4', {}],
    ['1.3', { minor: 3, format: 5, evlrs: [packetRecord(PACKETS)] }],
    ['LAS_Spec with length 0', { evlrs: [packetRecord(PACKETS, { userId: 'LAS_Spec', length: 0 })] }],
  ])('packets inside the file: %s', (_, more) => {
    using las = openVia(io, tempFile(inside(more)));
    expect(samplesOf(las)).toEqual(EXPECTED);
    expect(samplesOf(las, { where: { classification: 2 } })).toEqual([EXPECTED[1]]);
    expect(las.waveform(1)).toBeNull();
  });

  test('packets in a named .wdp', () => {
    const { path, waveformPath } = withWdp('a.las', 'elsewhere.bin');
    using las = openVia(io, path, { waveformPath });
    expect(samplesOf(las)).toEqual(EXPECTED);
  });
});

test.each([
  ['a.b.las', 'a.b.wdp'],
  ['a.b.las', 'a.b.WDP'],
  ['A.LAS', 'A.wdp'],
])('%s finds %s', (name, wdpName) => {
  using las = open(withWdp(name, wdpName).path);
  expect(samplesOf(las)).toEqual(EXPECTED);
});

test('the .wdp beside a file that has been replaced is not taken for its own', () => {
  const { path } = withWdp('a.las', 'a.wdp');
  using las = open(path);
  fs.renameSync(path, `${path}.old`);
  fs.writeFileSync(path, outside);
  expectError(() => las.waveform(0), 'INCOMPATIBLE', /replaced.*a\.wdp.*open it again/);
});

test('volts, times and positions, also after the file is closed', () => {
  const las = open(tempFile(inside()));
  const waveform = las.waveform(0);
  las.close();
  expect([[...waveform.volts], [...waveform.times]]).toEqual([
    [4, 9, 14],
    [0, 500, 1000],
  ]);
  expect(waveform.position(0)).toEqual({ x: 251, y: 2, z: 503 });
  expect(waveform.position(2)).toEqual({ x: 1, y: 2, z: 3 });
  expect(() => waveform.position(3)).toThrow(RangeError);
});

test.each(Array.from({ length: 31 }, (_, i) => i + 2))('%i bits a sample, in whole bytes and packed', (bits) => {
  const next = random(bits);
  const samples = [2 ** bits - 1, 0, ...Array.from({ length: 15 }, () => Math.floor(next() * 2 ** bits))];
  for (const stride of [8 * Math.ceil(bits / 8), bits]) {
    const all = samples.reduce((sum, sample, i) => sum | (BigInt(sample) << BigInt(i * stride)), 0n);
    const packet = Array.from({ length: Math.ceil((stride * samples.length) / 8) }, (_, i) =>
      Number((all >> BigInt(8 * i)) & 255n),
    );
    const file = { points: [{ wave: { offset: 60, size: packet.length } }], evlrs: [packetRecord(packet)] };
    using las = open(inside({ ...file, vlrs: [waveDescriptor({ bits, count: samples.length })] }));
    expect([...las.waveform(0).samples]).toEqual(samples);
  }
});

test('a format without waveforms has none', () => {
  using las = open(fixture('v1.2-f3.las'));
  expect([las.waveform(0), [...las.waveforms()]]).toEqual([null, []]);
});

test.each([
  [
    'a packet too small',
    { vlrs: [waveDescriptor({ bits: 12, count: 3 })] },
    'CORRUPT',
    /has 3 bytes, but its samples need 5/,
  ],
  ['no descriptor', { vlrs: [] }, 'CORRUPT', /no LASF_Spec record 100/],
  ['a short descriptor', { vlrs: [{ ...vlrs[0], data: 'abc' }] }, 'CORRUPT', /3 bytes, not 26/],
  ['33 bits', { vlrs: [waveDescriptor({ bits: 33, count: 0 })] }, 'CORRUPT', /2 to 32/],
  ['unknown compression', { vlrs: [waveDescriptor({ count: 3, compression: 9 })] }, 'UNSUPPORTED', /found 9/],
  ['a wild sample count', { vlrs: [waveDescriptor({ count: 2 ** 32 - 1 })] }, 'LIMIT', /samples in a waveform/],
  ['a packet in the next record', { evlrs: [packetRecord('ab'), { data: PACKETS }] }, 'TRUNCATED', /point 0.*only 62/],
  ["a packet in the record's header", { points: [{ wave: { offset: 0, size: 3 } }] }, 'CORRUPT', /inside its header/],
  ['no .wdp', { encoding: 4, evlrs: [] }, 'MISSING', /test\.wdp.*waveformPath/],
])('%s is refused, and the point still reads', (_, more, code, message) => {
  using las = open(tempFile(inside(more)));
  expectError(() => las.waveform(0), code, message);
  expect(las.point(0).waveSize).toBe(3);
});
