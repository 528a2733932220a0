import { LasError, type Warn } from '../errors.js';
import { show } from '../format/arguments.js';
import { AXES, type Axis, type Bounds, byAxis, type Transform } from '../format/coordinates.js';
import type { Crs } from '../format/crs.js';
import type { ExtraField } from '../format/extra-bytes.js';
import type { Header } from '../format/header.js';
import { pointFormat } from '../format/point-format.js';
import { unionOf } from '../format/summary.js';
import { VERSIONS } from '../format/versions.js';
import type { WaveformDescriptor } from '../format/wave-packets.js';
import type { OpenFile } from '../read/open-file.js';
import type { CreateOptions, LayoutOptions } from '../write/options.js';
import { toOutRecord } from '../write/out-record.js';
import { offsetReaching, reaches } from '../write/transform.js';
import { descriptorsIn, isDescriptor, isSameDigitiser } from '../write/wave-records.js';

/** What must be known of each input before the output can be started. It holds no descriptor open. */
export interface Survey {
  readonly name: string;
  readonly header: Header;
  readonly crs: Crs | null;
  readonly extraFields: readonly ExtraField[];
  readonly descriptors: readonly WaveformDescriptor[];
  readonly recordKeys: readonly string[];
}

export function surveyOf(file: OpenFile): Survey {
  const { name, header, crs, extraFields, records } = file;
  const found = descriptorsIn(records.flatMap((record) => (isDescriptor(record) ? [toOutRecord(record, false)] : [])));
  const descriptors = [...found].sort(([a], [b]) => a - b).map(([, descriptor]) => descriptor);
  return {
    name,
    header,
    crs,
    extraFields,
    descriptors,
    recordKeys: records.map((r) => `${show(r.userId)} ${r.recordId}`),
  };
}

/** Whether every stored coordinate of one transform is one of the other's too. */
export function liesOnGrid(from: Transform, scale: number, offset: number, axis: Axis): boolean {
  const isWhole = (steps: number, noise: number) => Math.abs(steps - Math.round(steps)) <= 1e-9 + noise;
  const magnitude = Math.max(Math.abs(from.offset[axis]), Math.abs(offset));
  const ratio = from.scale[axis] / scale;
  return (
    Math.abs(ratio / Math.round(ratio) - 1) < 1e-14 &&
    isWhole((from.offset[axis] - offset) / scale, (4 * Number.EPSILON * magnitude) / Math.abs(scale))
  );
}

function commonGrid(
  surveys: readonly Survey[],
  bounds: Bounds | undefined,
  axis: Axis,
): { scale: number; offset: number } {
  const finest = surveys.reduce((a, b) =>
    Math.abs(b.header.scale[axis]) < Math.abs(a.header.scale[axis]) ? b : a,
  ).header;
  for (const divisor of [1, 2, 4, 5, 10, 100, 1000]) {
    const scale = divisor === 1 ? finest.scale[axis] : Number((finest.scale[axis] / divisor).toPrecision(15));
    const offset = offsetReaching(scale, finest.offset[axis], bounds, axis);
    const fitsAll = surveys.every(({ header }) => liesOnGrid(header, scale, offset, axis));
    if (fitsAll && reaches(scale, offset, bounds, axis)) return { scale, offset };
  }
  throw new LasError(
    'INCOMPATIBLE',
    `no scale and offset hold the ${axis} of every input exactly; set scale to accept rounding`,
    surveys[0].name,
  );
}

function commonTransform(surveys: readonly Survey[], { scale, offset }: LayoutOptions): Transform {
  const bounds = surveys
    .filter(({ header }) => header.pointCount > 0)
    .reduce<Bounds | undefined>((all, { header }) => unionOf(all, header.bounds), undefined);
  const first = surveys[0].header;
  if (scale)
    return { scale, offset: offset ?? byAxis((axis) => offsetReaching(scale[axis], first.offset[axis], bounds, axis)) };
  const grids = AXES.map((axis) => commonGrid(surveys, bounds, axis));
  return { scale: byAxis((_, i) => grids[i].scale), offset: offset ?? byAxis((_, i) => grids[i].offset) };
}

function crsIdentity(crs: Crs | null): string {
  if (!crs) return 'none';
  const { epsg, verticalEpsg, wkt, geoKeys, name } = crs;
  if (epsg !== undefined) return `EPSG:${epsg}${verticalEpsg === undefined ? '' : `+${verticalEpsg}`}`;
  return `${show(name ?? 'unnamed')} ${wkt?.replace(/\s+/g, '') ?? JSON.stringify(geoKeys)}`;
}

function extraIdentity(fields: readonly ExtraField[]): string {
  const each = fields.map(({ name, type, length, scale, offset, noData }) => {
    const options = Object.entries({ scale, offset, noData }).filter(([, value]) => value !== undefined);
    return [show(name), length > 1 ? `${length} ${type}` : type, ...options.map((option) => option.join(' '))].join(
      ' ',
    );
  });
  return each.join(', ') || 'none';
}

/** Refuses inputs that differ in something. An input for which `identify` gives `undefined` does not say. */
function requireSame(
  surveys: readonly Survey[],
  what: string,
  remedy: string,
  identify: (survey: Survey) => string | undefined,
): void {
  const stated = surveys
    .map((survey) => ({ name: survey.name, value: identify(survey) }))
    .filter(({ value }) => value !== undefined);
  const other = stated.find(({ value }) => value !== stated[0].value);
  if (!other) return;
  const [found, expected] = [other, stated[0]].map(({ value = '' }) =>
    value.length > 200 ? `${value.slice(0, 200)}…` : value,
  );
  throw new LasError(
    'INCOMPATIBLE',
    `its ${what} (${found}) differs from that of ${stated[0].name} (${expected}); ${remedy}`,
    other.name,
  );
}

function requireMergeable(surveys: readonly Survey[], options: LayoutOptions): void {
  if (options.crs === undefined) {
    const remedy = 'reproject it first, or set crs if they are really the same';
    requireSame(surveys, 'coordinate system', remedy, ({ crs }) => crsIdentity(crs));
    for (const key of ['unit', 'verticalUnit'] as const) {
      requireSame(surveys, `coordinate system's ${key} in metres`, remedy, ({ crs }) =>
        crs?.[key]?.metres?.toPrecision(8),
      );
    }
  }
  if (options.pointFormat === undefined || pointFormat(options.pointFormat).hasGpsTime) {
    requireSame(surveys, 'GPS time type', 'merge like with like, or use a point format without time', ({ header }) => {
      if (!header.pointFormat.hasGpsTime) return undefined;
      return header.gpsTimeOffset === null ? 'week' : `standard, less ${header.gpsTimeOffset} s`;
    });
  }
  requireSame(surveys, 'list of extra fields', 'merge like with like', ({ extraFields }) => extraIdentity(extraFields));
}

/** The options under which one file holds all of these without loss, where the caller has not chosen otherwise. */
export function mergedOptions(surveys: readonly Survey[], options: LayoutOptions, warn: Warn): CreateOptions {
  requireMergeable(surveys, options);
  const headers = surveys.map(({ header }) => header);
  const needs = (feature: 'hasGpsTime' | 'hasColor' | 'hasNir' | 'hasWaveform' | 'isExtended') =>
    headers.some((header) => header.pointFormat[feature]) ? { [feature]: true } : {};
  const format = pointFormat(
    options.pointFormat ?? {
      ...needs('hasGpsTime'),
      ...needs('hasColor'),
      ...needs('hasNir'),
      ...needs('hasWaveform'),
      ...needs('isExtended'),
    },
  );
  const descriptors: WaveformDescriptor[] = [];
  for (const descriptor of surveys.flatMap((survey) => survey.descriptors)) {
    if (!descriptors.some((known) => isSameDigitiser(known, descriptor))) descriptors.push(descriptor);
  }
  const [first] = surveys;
  const lost = new Set(
    surveys.flatMap(({ recordKeys }) =>
      recordKeys.filter((key) => !first.recordKeys.includes(key) && !/^'(LASF_|laszip|copc)/.test(key)),
    ),
  );
  if (lost.size > 0)
    warn('RECORDS_DROPPED', `only the records of ${first.name} are kept, and not ${[...lost].join(', ')}`);
  const needsWideCount = headers.reduce((sum, header) => sum + header.pointCount, 0) > 0xffffffff;
  return {
    ...options,
    ...commonTransform(surveys, options),
    version: options.version ?? (needsWideCount && first.header.raw.versionMinor < 4 ? VERSIONS[4].version : undefined),
    pointFormat: format.id,
    gpsTimeOffset: (headers.find((header) => header.pointFormat.hasGpsTime) ?? first.header).gpsTimeOffset,
    fileSourceId: headers.every(({ fileSourceId }) => fileSourceId === first.header.fileSourceId) ? undefined : 0,
    hasSyntheticReturnNumbers: headers.some((header) => header.hasSyntheticReturnNumbers),
    ...(format.hasWaveform && descriptors.length > 0 ? { waveforms: { descriptors } } : {}),
  };
}
