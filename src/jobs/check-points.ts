import { causeOf, LasError } from '../errors.js';
import { show } from '../format/arguments.js';
import { isReservedClass } from '../format/classes.js';
import { AXES } from '../format/coordinates.js';
import { type RangeClaim, rangeClaims } from '../format/extra-ranges.js';
import { SECONDS_IN_WEEK } from '../format/gps-time.js';
import { Kernel } from '../format/kernel.js';
import { eachStaged, inStages } from '../format/stage.js';
import { LEGACY_RETURN_SLOTS, type Summary, summarise, summarisedFields, summaryTally } from '../format/summary.js';
import { packetReferences } from '../format/wave-fields.js';
import type { OpenFile } from '../read/open-file.js';
import type { Run } from '../read/record-store.js';
import { forEachRun } from '../read/select.js';
import { storedName } from '../write/input-fields.js';
import { nodeChecker } from './check-copc.js';
import { Affected, type FindingCode, type Report } from './findings.js';

/** A fault that a point may have, with the code that tests a record for it. */
interface Rule {
  readonly code: FindingCode;
  readonly message: string;
  readonly test: string;
}

function claimsOf(file: OpenFile): RangeClaim[] {
  try {
    return rangeClaims(file.extraFields, file.fields);
  } catch (error) {
    // The check of the records has reported it.
    if (error instanceof LasError) return [];
    throw error;
  }
}

function rulesFor(file: OpenFile, kernel: Kernel): Rule[] {
  const { pointFormat, storedBounds, scale, gpsTimeType, gpsTimeRange } = file.header;
  const read = (name: string) => kernel.read(file.field(name));
  const within = (value: string, min: number, max: number) =>
    `(${value} >= ${kernel.number(min)} && ${value} <= ${kernel.number(max)})`;
  const rules: Rule[] = [];
  const rule = (code: FindingCode, message: string, test: string) => rules.push({ code, message, test });

  const inside = AXES.map((axis) => {
    const [min, max] = scale[axis] > 0 ? [storedBounds.min, storedBounds.max] : [storedBounds.max, storedBounds.min];
    return within(read(storedName(axis)), min[axis], max[axis]);
  });
  rule('BOUNDS_EXCEEDED', "points lie outside the header's bounds", `!(${inside.join(' && ')})`);
  const returnNumber = read('returnNumber');
  rule(
    'RETURN_NUMBER_INVALID',
    'return numbers are 0, or above the number of returns',
    `${returnNumber} === 0 || ${returnNumber} > ${read('numberOfReturns')}`,
  );
  const reserved = Uint8Array.from({ length: 256 }, (_, code) => +isReservedClass(pointFormat.isExtended, code));
  rule(
    'VALUE_NOT_IN_FORMAT',
    'classes are reserved in this point format',
    `${kernel.value(reserved)}[${read('classification')}] === 1`,
  );
  if (!pointFormat.isExtended) {
    const fault = `pulses have more than the ${LEGACY_RETURN_SLOTS} returns of formats 0-5`;
    rule('VALUE_NOT_IN_FORMAT', fault, `${read('numberOfReturns')} > ${LEGACY_RETURN_SLOTS}`);
  }
  const widest = pointFormat.isExtended ? 180 : 90;
  rule(
    'SCAN_ANGLE_INVALID',
    `scan angles are beyond ${widest} degrees`,
    `!${within(read('scanAngle'), -widest, widest)}`,
  );
  if (pointFormat.hasGpsTime) {
    const time = read('gpsTime');
    const isOutside = (min: number, max: number) => `${time} - ${time} === 0 && !${within(time, min, max)}`;
    rule('GPS_TIME_INVALID', 'GPS times are NaN or infinite', `${time} - ${time} !== 0`);
    rule('GPS_TIME_ZERO', 'GPS times are 0', `${time} === 0`);
    if (gpsTimeType === 'week') {
      rule(
        'GPS_TIME_OUTSIDE_WEEK',
        'the header says week time, but GPS times lie outside a week',
        isOutside(0, SECONDS_IN_WEEK),
      );
    }
    if (gpsTimeRange) {
      // The specification leaves times of 0 out of the range.
      const test = `${time} !== 0 && ${isOutside(gpsTimeRange.min, gpsTimeRange.max)}`;
      rule('GPS_RANGE_EXCEEDED', "GPS times lie outside the header's range", test);
    }
  }
  for (const { field, min, max } of claimsOf(file)) {
    const values = Array.from({ length: field.length ?? 1 }, (_, element) => `Number(${kernel.read(field, element)})`);
    const test = values
      .map((value) => `${value} < ${kernel.number(min)} || ${value} > ${kernel.number(max)}`)
      .join(' || ');
    rule('EXTRA_RANGE_EXCEEDED', `${show(field.name)} has values outside the range that its descriptor claims`, test);
  }
  return rules;
}

function ruleChecker(file: OpenFile, report: Report) {
  const kernel = new Kernel();
  const rules = rulesFor(file, kernel);
  const affected = rules.map(() => new Affected());
  const tests = rules.map(({ test }, r) => `if (${test}) ${kernel.value(affected[r])}.add(firstIndex + i);`);
  const { recordLength } = file.header.pointFormat;
  const check = kernel.compileStaged<(count: number, firstIndex: number) => void>(
    'checkRules',
    'count, firstIndex',
    eachStaged(recordLength, tests.join('\n')),
  );
  return {
    add: (run: Run) => inStages(run, recordLength, (count, first) => check(count, run.firstIndex + first)),
    finish() {
      for (const [r, { code, message }] of rules.entries())
        if (affected[r].count > 0) report(code, message, affected[r]);
    },
  };
}

function referenceChecker(file: OpenFile, report: Report) {
  const { recordLength, hasWaveform } = file.header.pointFormat;
  const references = packetReferences(file.standardFields);
  const affected = new Affected();
  let cause = '';
  return {
    add(run: Run) {
      if (!hasWaveform) return;
      // All are taken first, because finding a descriptor reads the file, which ends the loan.
      const found = Array.from({ length: run.count }, (_, i) => references.get(run.view, run.at + i * recordLength));
      for (const [i, reference] of found.entries()) {
        if (reference.descriptor === 0 || file.waveforms.hasPacket(reference)) continue;
        cause ||= causeOf(file.waveforms.faultOf(run.firstIndex + i, reference));
        affected.add(run.firstIndex + i);
      }
    },
    finish() {
      if (affected.count > 0) report('WAVEFORM_REFERENCE_INVALID', `waveforms cannot be read: ${cause}`, affected);
    },
  };
}

function checkSummary({ header }: OpenFile, { byReturn, bounds, gpsTime }: Summary, report: Report): void {
  const slots = header.raw.numberOfPointsByReturn ? byReturn.length : LEGACY_RETURN_SLOTS;
  const [claimed, found] = [header.pointsByReturn, byReturn].map((counts) =>
    counts
      .slice(0, slots)
      .join(', ')
      .replace(/(, 0)+$/, ''),
  );
  if (claimed !== found)
    report('RETURN_COUNTS_WRONG', `the header counts ${claimed} points by return, but there are ${found}`);
  const loose = AXES.filter((axis) => {
    if (!bounds) return header.bounds.min[axis] !== 0 || header.bounds.max[axis] !== 0;
    const slack = Math.max(bounds.min[axis] - header.bounds.min[axis], header.bounds.max[axis] - bounds.max[axis]);
    return slack > 1.5 * Math.abs(header.scale[axis]);
  });
  if (loose.length > 0) report('BOUNDS_LOOSE', `the header's bounds are wider than the points in ${loose.join(', ')}`);
  const { gpsTimeRange: range } = header;
  // A range of 0 to 0 is unstated, which the check of each time reports.
  if (range && (range.min || range.max) && (!gpsTime || range.min < gpsTime.min || range.max > gpsTime.max)) {
    report('BOUNDS_LOOSE', "the header's range of GPS times is wider than that of the points");
  }
}

/** Visits every point that can be read, and goes on after damage wherever reading can start again. */
function visitReadable(
  file: OpenFile,
  report: Report,
  visit: (run: Run) => void,
  onAdvance?: (done: number) => void,
): boolean {
  const { header } = file;
  const end = header.pointFormat.isCompressed ? file.pointCount : Math.min(file.pointCount, file.store.countPresent());
  const unreadable = new Affected();
  let cause = '';
  let isReporting = false;
  for (let next = 0; next < end; ) {
    const start = next;
    const advance = (done: number) => {
      isReporting = true;
      onAdvance?.(start + done);
      isReporting = false;
    };
    try {
      // Not `planSelection`, which would refuse a file that is cut short before the points that it does have.
      const plan = { ranges: [{ start, end }], step: 1, indices: undefined, conditions: [] };
      forEachRun(file, plan, { needs: undefined, bulk: true, onAdvance: advance }, (run) => {
        visit(run);
        next += run.count;
      });
    } catch (error) {
      if (isReporting || !(error instanceof LasError) || error.code === 'CLOSED') throw error;
      cause ||= causeOf(error);
      const resume = Math.min(end, entryAfter(file, next) ?? end);
      unreadable.add(next, resume - next);
      next = resume;
    }
  }
  if (unreadable.count > 0) report('POINTS_UNREADABLE', cause, unreadable);
  return unreadable.count === 0 && end === file.pointCount;
}

function entryAfter(file: OpenFile, index: number): number | undefined {
  try {
    return file.store.entryPoints()?.find((entry) => entry > index);
  } catch (error) {
    if (error instanceof LasError) return undefined;
    throw error;
  }
}

/** Checks every point against the specification, and the header against the points. */
export function checkPoints(file: OpenFile, report: Report, onAdvance?: (done: number) => void): void {
  const { standardFields, header } = file;
  const tally = summaryTally(
    standardFields,
    summarisedFields(standardFields, header.raw.versionMinor),
    header.pointFormat.recordLength,
  );
  const checkers = [ruleChecker(file, report), nodeChecker(file, report), referenceChecker(file, report)];
  const visit = (run: Run) => {
    tally.add(run);
    for (const checker of checkers) checker.add(run);
  };
  const sawAll = visitReadable(file, report, visit, onAdvance);
  for (const checker of checkers) checker.finish();
  if (sawAll) checkSummary(file, summarise(tally), report);
}
