import { LasError } from '../errors.js';
import { ENCODING } from '../format/raw-header.js';
import { LEGACY_RETURN_SLOTS, MAX_LEGACY_COUNT } from '../format/summary.js';
import { isRecord, RECORDS } from '../format/vlr.js';
import { copcRanges } from '../read/laz/copc-ranges.js';
import type { OpenFile } from '../read/open-file.js';
import type { Report } from './findings.js';

function checkHeader({ header }: OpenFile, report: Report): void {
  const { raw, pointFormat, pointCount, pointsByReturn } = header;
  const has = (bit: number) => (raw.globalEncoding & bit) !== 0;
  if (has(ENCODING.internalWaveforms) && has(ENCODING.externalWaveforms)) {
    report('FLAGS_CONFLICT', 'the header says that the waveforms are both inside the file and beside it');
  }
  if (raw.versionMinor >= 5 && has(ENCODING.timeOffset) && !has(ENCODING.standardTime)) {
    report('FLAGS_CONFLICT', 'the header sets a time offset for GPS week time');
  }
  if (raw.timeOffset && !has(ENCODING.timeOffset)) {
    report('FLAGS_CONFLICT', `the header has a time offset of ${raw.timeOffset}, but not the flag that applies it`);
  }
  if (!header.creationDate) {
    report('DATE_INVALID', `the creation date is day ${raw.fileCreationDayOfYear} of year ${raw.fileCreationYear}`);
  }
  if (raw.numberOfPointRecords === undefined) return;
  if ((raw.numberOfEvlrs === 0) !== (raw.startOfFirstEvlr === 0n)) {
    report('EVLR_FIELDS_DISAGREE', `the header counts ${raw.numberOfEvlrs} EVLRs at byte ${raw.startOfFirstEvlr}`);
  }
  const legacy = raw.legacyNumberOfPointRecords;
  if (raw.numberOfPointRecords === 0n && legacy > 0) {
    report('COUNTS_DISAGREE', `the legacy point count is ${legacy}, but the 64-bit one is 0`);
  }
  const legacyByReturn = raw.legacyNumberOfPointsByReturn;
  if (pointFormat.isExtended || pointCount > MAX_LEGACY_COUNT) {
    if (legacy > 0) report('LEGACY_COUNT_SET', `the legacy point count is ${legacy}, but should be 0 in this file`);
  } else if (legacy > 0 && legacyByReturn.join() !== pointsByReturn.slice(0, LEGACY_RETURN_SLOTS).join()) {
    report('COUNTS_DISAGREE', `the legacy counts by return (${legacyByReturn.join(', ')}) differ from the 64-bit ones`);
  }
}

function checkCrs({ crs, header }: OpenFile, report: Report): void {
  const wktRules = (header.raw.globalEncoding & ENCODING.wkt) !== 0;
  if (!crs) report('CRS_MISSING', 'the file states no coordinate system');
  else if (wktRules && !crs.wkt) report('CRS_KIND', 'the WKT bit is set, but the file has only GeoTIFF keys');
  else if (!wktRules && !crs.geoKeys) report('CRS_KIND', 'the file has only WKT, but the WKT bit is clear');
  else if (!wktRules && header.pointFormat.isExtended)
    report('CRS_KIND', 'formats 6-10 call for WKT, but GeoTIFF keys rule');
}

function checkExtraBytes(file: OpenFile, report: Report): void {
  const records = file.records.filter((record) => isRecord(record, RECORDS.extraBytes));
  if (records.length > 1) report('EXTRA_BYTES_REPEATED', `there are ${records.length} extra-bytes records, not one`);
  const undocumented = file.extraFields.find(({ name, type }) => type === 'bytes' && name.startsWith('undocumented'));
  if (undocumented)
    report('EXTRA_BYTES_UNDOCUMENTED', `no descriptor explains ${undocumented.length} bytes of each point`);
}

/** A search of all space reads every page, and warns of what is broken. */
function checkHierarchy(file: OpenFile): void {
  const corner = (end: number) => ({ x: end, y: end, z: end });
  if (!file.findRecord(RECORDS.copcInfo)) return;
  copcRanges(file, { min: corner(Number.NEGATIVE_INFINITY), max: corner(Number.POSITIVE_INFINITY) }, undefined);
}

/** A `LasError`'s message without the file's name. */
export function causeOf({ message, file }: LasError): string {
  return file === undefined ? message : message.slice(file.length + 2);
}

/** Checks the header and the records. Reading them also raises the file's own warnings. */
export function checkMetadata(file: OpenFile, report: Report): void {
  for (const check of [checkHeader, checkCrs, checkExtraBytes, checkHierarchy]) {
    try {
      check(file, report);
    } catch (error) {
      if (!(error instanceof LasError)) throw error;
      report('RECORD_UNREADABLE', causeOf(error));
    }
  }
}
