import { inFile, LasError, type Warn, type Warning } from '../errors.js';
import { type Crs, decodeCrs } from '../format/crs.js';
import { decodeExtraDescriptors, type ExtraField, fitExtraFields, placeExtraFields } from '../format/extra-bytes.js';
import { INDEX_FIELD, standardFields } from '../format/fields.js';
import { type Header, interpretHeader } from '../format/header.js';
import { checkLimit } from '../format/limits.js';
import { decodeHeader, ENCODING, LARGEST_HEADER } from '../format/raw-header.js';
import { isRecord, RECORDS, type RecordKey, type Vlr } from '../format/vlr.js';
import { type ByteSource, readBytes, viewOf } from '../io/byte-source.js';
import { FileSource } from '../io/file-source.js';
import { findSibling } from '../io/sibling.js';
import { LasStore } from '../read/las-store.js';
import { walkEvlrs, walkVlrs } from '../read/records.js';
import { locateTail } from '../read/tail.js';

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
export function orWarn<Part>(file: { name: string; warn: Warn }, fallback: Part, read: () => Part): Part {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof LasError)) throw error;
    file.warn(error.code, error.message.replace(`${file.name}: `, ''));
    return fallback;
  }
}

/** The first field of the LASzip record, in a file with no chunks and so no table of them. */
const UNCHUNKED = 1;

/** The chunk table follows the points, so a pointer to it that leads past the end shows a partial download. */
function warnIfLazIsCut(source: ByteSource, { raw, pointCount }: Header, laszip: Vlr | undefined, warn: Warn): void {
  if (pointCount === 0 || (laszip && laszip.read(0, Math.min(1, laszip.byteLength))[0] === UNCHUNKED)) return;
  const pointerEnd = raw.offsetToPointData + 8;
  const tableAt =
    pointerEnd > source.size ? pointerEnd : viewOf(readBytes(source, raw.offsetToPointData, 8)).getBigInt64(0, true);
  if (tableAt < source.size) return;
  const fault = `the file ends at byte ${source.size}, before its chunk table at ${tableAt}, so it is cut short`;
  warn('CHUNK_TABLE_INVALID', `${fault}; open it with salvage to read the points that are there`);
}

function summarizeSource(source: ByteSource): Summary {
  const warnings = new Map<string, Warning>();
  const warn: Warn = (code, message) => void warnings.set(message, { code, message });
  const file = { name: source.name, warn };
  const header = interpretHeader(decodeHeader(readBytes(source, 0, Math.min(source.size, LARGEST_HEADER))), warn);
  const { pointFormat, raw } = header;
  const tail = locateTail(source, header, warn);
  const records: Vlr[] = [];
  orWarn(file, undefined, () => {
    for (const chain of [walkVlrs(source, raw, warn), walkEvlrs(source, tail, warn)]) {
      for (const record of chain) checkLimit('VLRs and EVLRs', records.push(record), 'the rest are not listed');
    }
  });
  const all = (key: RecordKey) => records.filter((record) => isRecord(record, key));
  if (pointFormat.isCompressed) warnIfLazIsCut(source, header, all(RECORDS.laszip)[0], warn);
  else new LasStore(source, header, tail.start, warn).close();

  const described = orWarn(file, [], () => decodeExtraDescriptors(all(RECORDS.extraBytes), warn));
  const extraFields = fitExtraFields(described, pointFormat.extraBytes, warn);
  const fields = [
    INDEX_FIELD,
    ...standardFields(pointFormat.id, header),
    ...placeExtraFields(extraFields, pointFormat),
  ];
  const isCopc = pointFormat.isCompressed && all(RECORDS.copcInfo).length > 0;
  const lax = findSibling(source.name, '.lax') ? 'lax' : all(RECORDS.spatialIndex).length > 0 ? 'embedded' : null;
  const { min, max } = header.bounds;
  const density = header.pointCount / ((max.x - min.x) * (max.y - min.y));
  return {
    file: source.name,
    byteLength: source.size,
    kind: isCopc ? 'COPC' : pointFormat.isCompressed ? 'LAZ' : 'LAS',
    ...header,
    fields: fields.map(({ name }) => name),
    extraFields,
    density: max.x > min.x && max.y > min.y && Number.isFinite(density) ? density : null,
    crs: orWarn(file, null, () => decodeCrs(records, (raw.globalEncoding & ENCODING.wkt) !== 0, warn)),
    records: records.map(summarizeRecord),
    index: isCopc ? 'copc' : lax,
    warnings: [...warnings.values()],
  };
}

/** It goes around `OpenFile`, whose mappers and LAZ codec would double the modules that `lasmap info` must load. */
export function summarize(path: string): Summary {
  const source = new FileSource(path);
  try {
    return inFile(path, () => summarizeSource(source));
  } finally {
    source.close();
  }
}
