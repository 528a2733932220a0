import fs from 'node:fs';
import { join } from 'node:path';
import { Las } from 'copc';
import { pointFormat } from 'lasmap';
import { expect, test } from 'vitest';
import { ROOT, tempFile } from '../support/files.js';
import { pythonTest, runPython } from '../support/python.js';
import { survey, TRANSFORM } from '../support/survey.js';
import { DESCRIPTOR, FORMATS_BY_VERSION, written } from '../support/written.js';

const record = { userId: 'mine', recordId: 1, data: Buffer.from('note') };

function makeCase(version, id, name) {
  const points = survey(id, 50).map((point) => ({
    ...point,
    extra: { height: point.userData / 4 - 9, tag: -point.intensity },
  }));
  const options = {
    ...{ version, pointFormat: id, ...TRANSFORM, vlrs: [record], evlrs: version >= '1.4' ? [record] : undefined },
    extraFields: [
      { name: 'height', type: 'int16', scale: 0.25, offset: 1 },
      { name: 'tag', type: 'int32' },
    ],
    waveforms: pointFormat(id).hasWaveform ? { descriptors: [DESCRIPTOR] } : undefined,
  };
  const flat = points.map(({ index, samples, extra, ...point }) => ({ ...point, ...extra }));
  const columns = Object.fromEntries(
    Object.keys(flat[0]).map((field) => [field, flat.map((point) => Number(point[field]))]),
  );
  return { version, id, columns, path: written(points, options, tempFile(undefined, name)) };
}

const casesOf = (...names) =>
  Object.entries(FORMATS_BY_VERSION).flatMap(([version, ids]) =>
    ids.flatMap((id) => names.map((name) => makeCase(version, id, name))),
  );

pythonTest('laspy reads the same values from every version and format, compressed or not', () => {
  const cases = casesOf('a.las', 'a.laz');
  const results = runPython(join(ROOT, 'test/write/read_with_laspy.py'), ...cases.map(({ path }) => path));
  for (const [i, { version, id, columns }] of cases.entries()) {
    const axes = [columns.x, columns.y, columns.z];
    expect(results[i], `${version} format ${id}`).toEqual({
      columns,
      version,
      bounds: [...axes.map((values) => Math.min(...values)), ...axes.map((values) => Math.max(...values))],
      byReturn: [1, 2, 3, 4, 5].map((number) => columns.returnNumber.filter((found) => found === number).length),
      records: new Array(version >= '1.4' ? 2 : 1).fill(['mine', 'note']),
    });
  }
});

const COPC_NAMES = { scanDirection: 'ScanDirectionFlag', nir: 'Infrared', tag: 'tag' };

// copc.js reads versions 1.2 and 1.4, in the formats without waveforms.
test.each(
  casesOf('a.las', 'a.laz').filter(
    ({ version, id }) => ['1.2', '1.4'].includes(version) && !pointFormat(id).hasWaveform,
  ),
)('copc.js reads the same values from $version format $id (%#)', async ({ path, columns }) => {
  const bytes = fs.readFileSync(path);
  const header = Las.Header.parse(bytes);
  const get = async (start, end) => bytes.subarray(start, end);
  const vlrs = await Las.Vlr.walk(get, header);
  const extraBytes = Las.ExtraBytes.parse(await Las.Vlr.fetch(get, Las.Vlr.find(vlrs, 'LASF_Spec', 4)));
  const length = header.pointCount * header.pointDataRecordLength;
  const records = path.endsWith('.laz')
    ? await Las.PointData.decompressFile(bytes)
    : bytes.subarray(header.pointDataOffset, header.pointDataOffset + length);
  const view = Las.View.create(records, header, extraBytes);
  // It takes an extra field's scale and offset for big-endian, so only the unscaled field can be compared.
  for (const [name, values] of Object.entries(columns).filter(([name]) => name !== 'height')) {
    const read = view.getter(COPC_NAMES[name] ?? name[0].toUpperCase() + name.slice(1));
    // It reads class 12 of formats 0-5 as class 0 with an overlap flag.
    const isRemapped = name === 'classification' && header.pointDataRecordFormat < 6;
    expect(
      values.map((_, i) => read(i)),
      name,
    ).toEqual(values.map((value) => (isRemapped && value === 12 ? 0 : value)));
  }
});
