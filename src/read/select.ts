import { byteSpan, INDEX_FIELD } from '../format/fields.js';
import { CopyList } from '../io/copy-list.js';
import { compileFilter } from './conditions.js';
import type { OpenFile } from './open-file.js';
import { type Plan, sizeOf } from './plan.js';
import { type IndexRange, type Needs, type Purpose, type Run, type RunCursor, skip } from './record-store.js';

export interface SelectOptions extends Purpose {
  /** How many of the selection's `indices` the caller will use at once. A compressed file does best with many. */
  readonly appetite?: number;
  /** Told how many of the plan's points have been looked at. It may run user code. */
  readonly onAdvance?: (done: number) => void;
}

const FILTER_BLOCK = 1 << 18;
/** These come in two short runs, so that V8 has seen all of a kernel run before it optimises it. */
const FIRST_FEW = 32;
const LEAST_GATHER = 1024;
/** Up to this step, reading every record and picking is quicker than fetching each. */
const LONGEST_SCANNED_STEP = 32;
/** Up to this step, every chunk of a usual LAZ file must be decoded anyway. */
const LONGEST_DECODED_STEP = 50_000;

/** The raw records that a plan selects, in its order. */
export function select(file: OpenFile, plan: Plan, options: SelectOptions): RunCursor {
  const { conditions, ranges, step, indices } = plan;
  const { needs, bulk, landing, appetite = 0, onAdvance } = options;
  const { store } = file;
  const { isCompressed } = file.header.pointFormat;
  const allNeeds = needs && [...needs, ...conditions.map(({ field }) => field)];
  const isScanned = !indices && step <= (isCompressed ? LONGEST_DECODED_STEP : LONGEST_SCANNED_STEP);
  const scannedStep = isScanned ? step : 1;
  const isFiltered = conditions.length > 0 || scannedStep > 1;

  let cursor: RunCursor;
  if (isScanned) {
    cursor = store.scan(ranges, { needs: allNeeds, bulk, landing: isFiltered ? undefined : landing });
  } else {
    const size = Math.min(store.gatherLimit, indices ? Math.max(appetite, LEAST_GATHER) : LEAST_GATHER, sizeOf(plan));
    cursor = gathered(file, indices ? pieces(indices, size) : steps(ranges, step, size), size, allNeeds, !indices);
  }
  cursor = watched(
    file,
    cursor,
    onAdvance && ((done) => onAdvance(Math.min(Math.ceil(done / scannedStep), sizeOf(plan)))),
  );
  return isFiltered ? filtered(file, cursor, plan, scannedStep, needs) : cursor;
}

/** Hands each run of a plan to `visit`, which must be done with it on returning and must not run user code. */
export function forEachRun(file: OpenFile, plan: Plan, options: SelectOptions, visit: (run: Run) => void): void {
  const cursor = select(file, plan, options);
  try {
    for (let run = cursor.next(Number.MAX_SAFE_INTEGER); run; run = cursor.next(Number.MAX_SAFE_INTEGER)) visit(run);
  } finally {
    cursor.stop();
  }
}

export function indexIn(run: Run, place: number): number {
  return run.indices ? run.indices[place] : run.firstIndex + place;
}

/** Reports progress between loans, never during one, and notices if that closed the file. */
function watched(file: OpenFile, inner: RunCursor, onAdvance: SelectOptions['onAdvance']): RunCursor {
  let done = 0;
  return {
    next(limit) {
      onAdvance?.(done);
      file.requireOpen();
      const run = inner.next(done < FIRST_FEW ? Math.min(limit, FIRST_FEW / 2) : limit);
      done += run?.count ?? 0;
      return run;
    },
    stop: () => inner.stop(),
  };
}

/** A cursor over runs that `fill` makes in memory of its own, which may therefore be handed out bit by bit. */
function buffered(recordLength: number, fill: (limit: number) => Run | undefined, stop: () => void): RunCursor {
  let rest: Run | undefined;
  return {
    next(limit) {
      const run = rest ?? fill(limit);
      rest = undefined;
      if (!run || run.count <= limit) return run;
      const { view, at, firstIndex, indices } = run;
      rest = skip(run, limit, recordLength);
      return { view, at, count: limit, firstIndex, indices };
    },
    stop,
  };
}

function* pieces(indices: Float64Array, size: number): Generator<Float64Array, undefined> {
  for (let from = 0; from < indices.length; from += size) yield indices.subarray(from, from + size);
}

function* steps(ranges: readonly IndexRange[], step: number, size: number): Generator<Float64Array, undefined> {
  const indices = new Float64Array(size);
  let count = 0;
  for (const { start, end } of ranges) {
    for (let index = start; index < end; index += step) {
      indices[count++] = index;
      if (count < size) continue;
      yield indices;
      count = 0;
    }
  }
  if (count > 0) yield indices.subarray(0, count);
}

function gathered(
  file: OpenFile,
  groups: Iterator<Float64Array, undefined>,
  size: number,
  needs: Needs,
  isSweep: boolean,
) {
  const { recordLength } = file.header.pointFormat;
  const view = new DataView(new ArrayBuffer(size * recordLength));
  const fill = (): Run | undefined => {
    const indices = groups.next().value;
    if (!indices) return undefined;
    file.store.gather(indices, needs, view, isSweep);
    return { view, at: 0, count: indices.length, firstIndex: 0, indices };
  };
  return buffered(recordLength, fill, () => {});
}

function filtered(file: OpenFile, inner: RunCursor, plan: Plan, step: number, needs: Needs): RunCursor {
  const { recordLength } = file.header.pointFormat;
  const filter = compileFilter(plan.conditions, recordLength);
  const block = Math.max(1, Math.min(Math.floor(FILTER_BLOCK / recordLength), sizeOf(plan) * step));
  const matches = new Int32Array(block);
  const indices = new Float64Array(block);
  const view = new DataView(new ArrayBuffer(block * recordLength));
  const span = needs?.every((field) => field === INDEX_FIELD) ? undefined : byteSpan(needs, recordLength);
  const origin = plan.ranges[0]?.start ?? 0;

  const fill = (limit: number): Run | undefined => {
    for (let run = inner.next(block); run; run = inner.next(block)) {
      const first = (step - ((run.firstIndex - origin) % step)) % step;
      const count = first < run.count ? filter(run, first, Math.min(step, block), matches) : 0;
      if (count === 0) continue;
      if (count === run.count && count <= limit) return run;
      for (let i = 0; i < count; i++) indices[i] = indexIn(run, matches[i]);
      if (span) compact(run, matches, count, recordLength, span, view);
      return { view, at: 0, count, firstIndex: 0, indices };
    }
    return undefined;
  };
  return buffered(recordLength, fill, () => inner.stop());
}

const compaction = new CopyList();

function compact(
  run: Run,
  matches: Int32Array,
  count: number,
  stride: number,
  span: ReturnType<typeof byteSpan>,
  to: DataView,
) {
  const { view } = run;
  const { at, length } = span;
  const start = run.at + at;
  for (let i = 0; i < count; i++) {
    compaction.add(start + matches[i] * stride, at + i * stride);
    if (compaction.isFull) compaction.flush(view, to, length);
  }
  compaction.flush(view, to, length);
}
