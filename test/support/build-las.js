// Builds files byte by byte from the specification's offsets, with no help from the library, so that tests can make
// any oddity and the reader is not checked against itself.

const RECORD_LENGTHS = [20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67];
const HEADER_SIZES = [227, 227, 227, 235, 375, 393];
const WAVE_AT = { 4: 28, 5: 34, 9: 30, 10: 38 };
const EMPTY = Buffer.alloc(0);

/** A seeded generator of numbers from 0 up to 1. */
export function random(seed) {
  let state = seed + 0x9e3779b9;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return (Math.imul(state ^ (state >>> 15), 0x2c1b3c6d) >>> 0) / 2 ** 32;
  };
}

export function randomBytes(length, seed = 1) {
  const next = random(seed);
  return Buffer.from(Uint8Array.from({ length }, () => next() * 256));
}

export function record({ userId = 'test', recordId = 1, description = '', data = EMPTY, length }, extended = false) {
  const header = Buffer.alloc(extended ? 60 : 54);
  const payload = Buffer.from(data);
  header.write(userId, 2, 16, 'latin1');
  header.writeUInt16LE(recordId, 18);
  if (extended) header.writeBigUInt64LE(BigInt(length ?? payload.length), 20);
  else header.writeUInt16LE(length ?? payload.length, 20);
  header.write(description, extended ? 28 : 22, 32, 'latin1');
  return Buffer.concat([header, payload]);
}

/** `x`, `y` and `z` are the stored integers, and so is `scanAngle`. */
export function pointRecord(format, point, extraBytes = 0) {
  const { x = 0, y = 0, z = 0, returnNumber = 1, numberOfReturns = 1, classByte = 0, scanAngle = 0, wave } = point;
  const bytes = Buffer.alloc(RECORD_LENGTHS[format] + extraBytes);
  for (const [i, value] of [x, y, z].entries()) bytes.writeInt32LE(value, 4 * i);
  bytes[14] = returnNumber | (numberOfReturns << (format < 6 ? 3 : 4));
  bytes[format < 6 ? 15 : 16] = classByte;
  if (format < 6) bytes.writeInt8(scanAngle, 16);
  else bytes.writeInt16LE(scanAngle, 18);
  if (format !== 0 && format !== 2) bytes.writeDoubleLE(point.gpsTime ?? 1, format < 6 ? 20 : 22);
  if (wave) {
    const at = WAVE_AT[format];
    bytes[at] = wave.descriptor ?? 1;
    bytes.writeBigUInt64LE(BigInt(wave.offset), at + 1);
    bytes.writeUInt32LE(wave.size, at + 9);
    for (const [i, value] of (wave.line ?? []).entries()) bytes.writeFloatLE(value, at + 13 + 4 * i);
  }
  bytes.set(point.extra ?? [], RECORD_LENGTHS[format]);
  return bytes;
}

/** A sound file. `points` is a list for `pointRecord`, or a number of records of random bytes. */
export function buildLas(options = {}) {
  const { format = 1, minor = format < 4 ? 2 : 4, points = [{}], extraBytes = 0, vlrs = [], evlrs = [] } = options;
  const { scale = [0.01, 0.01, 0.01], offset = [0, 0, 0], encoding = 0, seed } = options;
  const { headerPadding = EMPTY, vlrPadding = EMPTY, pointPadding = EMPTY } = options;
  const recordLength = RECORD_LENGTHS[format] + extraBytes;
  const body = Array.isArray(points)
    ? Buffer.concat(points.map((point) => pointRecord(format, point, extraBytes)))
    : randomBytes(points * recordLength, seed);
  const count = body.length / recordLength;
  const header = Buffer.alloc(options.headerSize ?? HEADER_SIZES[minor]);
  const front = [header, headerPadding, ...vlrs.map((vlr) => record(vlr)), vlrPadding];
  const start = Buffer.concat(front).length;

  header.write('LASF');
  header.writeUInt16LE(encoding, 6);
  header.set([1, minor], 24);
  header.writeUInt16LE(60, 90);
  header.writeUInt16LE(2024, 92);
  header.writeUInt16LE(header.length + headerPadding.length, 94);
  header.writeUInt32LE(start, 96);
  header.writeUInt32LE(vlrs.length, 100);
  header[104] = format;
  header.writeUInt16LE(recordLength, 105);
  const each = (read) => Array.from({ length: count }, (_, i) => read(i * recordLength));
  for (const axis of [0, 1, 2]) {
    const values = each((at) => body.readInt32LE(at + 4 * axis) * scale[axis] + offset[axis]).sort((a, b) => a - b);
    header.writeDoubleLE(scale[axis], 131 + 8 * axis);
    header.writeDoubleLE(offset[axis], 155 + 8 * axis);
    header.writeDoubleLE(values.at(-1) ?? 0, 179 + 16 * axis);
    header.writeDoubleLE(values[0] ?? 0, 187 + 16 * axis);
  }
  const returns = each((at) => body[at + 14] & (format < 6 ? 7 : 15));
  const counts = Array.from({ length: 15 }, (_, r) => returns.filter((number) => number === r + 1).length);
  if (format < 6 || minor < 4)
    for (const [i, n] of [count, ...counts.slice(0, 5)].entries()) header.writeUInt32LE(n, 107 + 4 * i);
  const tail = evlrs.map((evlr) => record(evlr, true));
  const evlrAt = (i) => BigInt(start + body.length + pointPadding.length + Buffer.concat(tail.slice(0, i)).length);
  const packets = evlrs.findIndex(({ recordId }) => recordId === 65535);
  if (packets >= 0) header.writeBigUInt64LE(evlrAt(packets), 227);
  if (header.length >= 375) {
    header.writeBigUInt64LE(evlrs.length ? evlrAt(0) : 0n, 235);
    header.writeUInt32LE(evlrs.length, 243);
    for (const [i, n] of [count, ...counts].entries()) header.writeBigUInt64LE(BigInt(n), 247 + 8 * i);
  }
  if (minor === 5) {
    const times = each((at) => body.readDoubleLE(at + 22)).sort((a, b) => a - b);
    header.writeDoubleLE(times.at(-1) ?? 0, 375);
    header.writeDoubleLE(times[0] ?? 0, 383);
  }
  return Buffer.concat([...front, body, pointPadding, ...tail]);
}

/** A copy with some values overwritten, each given as `[Buffer type, offset, value]`. */
export function patched(bytes, ...edits) {
  const copy = Buffer.from(bytes);
  for (const [type, at, value] of edits) {
    if (type === 'bytes') copy.set(Buffer.from(value, 'latin1'), at);
    else copy[`write${type}${type === 'UInt8' ? '' : 'LE'}`](value, at);
  }
  return copy;
}

export function waveDescriptor({ index = 1, bits = 8, count, spacing = 1000, gain = 1, offset = 0, compression = 0 }) {
  const data = Buffer.alloc(26);
  data.set([bits, compression]);
  data.writeUInt32LE(count, 2);
  data.writeUInt32LE(spacing, 6);
  data.writeDoubleLE(gain, 10);
  data.writeDoubleLE(offset, 18);
  return { userId: 'LASF_Spec', recordId: 99 + index, data };
}

export const packetRecord = (data, more) => ({ userId: 'LASF_Spec', recordId: 65535, data, ...more });

/** An extra-bytes record. A bigint among the optional values is written as an integer, and a number as a double. */
export function extraBytesRecord(...fields) {
  const descriptors = fields.map(({ name = 'field', type, options = 0, description = '', ...optional }) => {
    const bytes = Buffer.alloc(192);
    bytes.set([type, options], 2);
    bytes.write(name, 4, 32);
    bytes.write(description, 160, 32);
    for (const [slot, key] of ['noData', 'min', 'max', 'scale', 'offset'].entries()) {
      for (const [i, value] of [optional[key] ?? []].flat().entries()) {
        if (typeof value === 'bigint') bytes.writeBigUInt64LE(BigInt.asUintN(64, value), 40 + 24 * slot + 8 * i);
        else bytes.writeDoubleLE(value, 40 + 24 * slot + 8 * i);
      }
    }
    return bytes;
  });
  return { userId: 'LASF_Spec', recordId: 4, data: Buffer.concat(descriptors) };
}

export const wktRecord = (text, userId = 'LASF_Projection') => ({ userId, recordId: 2112, data: text });

/** A key directory. An entry is `[key, value]`, or `[key, value, location, count]`. */
export function geoKeysRecord(entries, claimed = entries.length) {
  const shorts = [
    1,
    1,
    0,
    claimed,
    ...entries.flatMap(([id, value, location = 0, count = 1]) => [id, location, count, value]),
  ];
  return { userId: 'LASF_Projection', recordId: 34735, data: Buffer.from(Uint16Array.from(shorts).buffer) };
}
