import { LasError, type Warning } from '../errors.js';
import type { Crs } from '../format/crs.js';
import type { ExtraField } from '../format/extra-bytes.js';
import type { Header } from '../format/header.js';
import { isRecord, RECORDS, type RecordKey, type Vlr } from '../format/vlr.js';
import { findSibling } from '../io/sibling.js';
import type { OpenFile } from '../read/open-file.js';

export type RecordSummary = Omit<Vlr, 'read'>;

/** What a file says of itself, without a look at its points. */
export interface Summary extends Header {
  readonly file: string;
  readonly byteLength: number;
  readonly kind: 'LAS' | 'LAZ' | 'COPC';
  readonly fields: readonly string[];
  readonly extraFields: readonly ExtraField[];
  /** Points in a square unit of the header's bounds. */
  readonly density: number | null;
  readonly crs: Crs | null;
  readonly records: readonly RecordSummary[];
  /** The spatial index that is there. Whether it fits the file is checked when it is used. */
  readonly index: 'copc' | 'lax' | 'embedded' | null;
  readonly warnings: readonly Warning[];
}

export function summarizeRecord({ userId, recordId, description, extended, byteLength }: Vlr): RecordSummary {
  return { userId, recordId, description, extended, byteLength };
}

/** Reads one part of a file, so that damage in it becomes a warning and does not hide the others. */
export function orWarn<Part>(file: OpenFile, fallback: Part, read: () => Part): Part {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof LasError)) throw error;
    file.warn(error.code, error.message.replace(`${file.name}: `, ''));
    return fallback;
  }
}

export function summarize(file: OpenFile): Summary {
  const { header, path } = file;
  const { min, max } = header.bounds;
  const records = orWarn(file, [], () => file.records);
  const has = (key: RecordKey) => records.some((record) => isRecord(record, key));
  const isCopc = header.pointFormat.isCompressed && has(RECORDS.copcInfo);
  const lax = path !== undefined && findSibling(path, '.lax') ? 'lax' : has(RECORDS.spatialIndex) ? 'embedded' : null;
  const density = header.pointCount / ((max.x - min.x) * (max.y - min.y));
  // This finds a LAZ file that is cut short, which its header alone does not show.
  if (header.pointFormat.isCompressed) orWarn(file, undefined, () => file.store.requirePoints(header.pointCount));
  return {
    file: file.name,
    byteLength: file.source.size,
    kind: isCopc ? 'COPC' : header.pointFormat.isCompressed ? 'LAZ' : 'LAS',
    ...header,
    fields: orWarn(file, file.standardFields, () => file.fields).map(({ name }) => name),
    extraFields: orWarn(file, [], () => file.extraFields),
    density: max.x > min.x && max.y > min.y && Number.isFinite(density) ? density : null,
    crs: orWarn(file, null, () => file.crs),
    records: records.map(summarizeRecord),
    index: isCopc ? 'copc' : lax,
    warnings: file.warnings,
  };
}
