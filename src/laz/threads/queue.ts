import { availableParallelism } from 'node:os';
import { LasError } from '../../errors.js';
import { claim, complete, DONE, type Job, perform, RESULT_LENGTH, RETURNED, RUNNING, STATE, type Task } from './job.js';
import { canUseWorkers, offer } from './pool.js';

/** Below this many bytes of records, the work is over before a new worker has warmed up. */
const WORTH_WORKERS = 8 << 20;
/** Past this, the calling thread cannot use the records as fast as they come. */
const MAX_DEFAULT_THREADS = 8;
const JOBS_PER_THREAD = 3;
const MAX_BYTES_AHEAD = 96 << 20;
const MAX_SPARE_BYTES = 32 << 20;
/** A chunk takes well under a second. The wait is counted in steps, so that a suspended process loses only one. */
const PATIENT_STEPS = 300;
const STEP_MILLISECONDS = 100;

/** The memory of one job. It is reused, because shared memory is freed only once every thread has collected it. */
interface Slot {
  readonly bytes: Uint8Array;
  readonly status: Int32Array;
}

interface Entry {
  readonly job: Job;
  readonly slot: Slot;
}

const spareSlots: Slot[] = [];
let lastTicket = 0;

function acquire(length: number): Slot {
  for (let slot = spareSlots.pop(); slot !== undefined; slot = spareSlots.pop()) {
    if (slot.bytes.length >= length) return slot;
  }
  const size = 8 + length + (length >> 3);
  const buffer = canUseWorkers() ? new SharedArrayBuffer(size) : new ArrayBuffer(size);
  return { status: new Int32Array(buffer, 0, 2), bytes: new Uint8Array(buffer, 8) };
}

function release(slot: Slot): void {
  if (spareSlots.reduce((sum, { bytes }) => sum + bytes.length, slot.bytes.length) <= MAX_SPARE_BYTES) {
    spareSlots.push(slot);
  }
}

/** Jobs whose results are taken in order, synchronously. The calling thread is one of the `threads`. */
export class JobQueue {
  readonly #entries: Entry[] = [];
  readonly #workers: number;
  readonly #expectedBytes: number;
  #lent: Slot | undefined;
  #bytesAhead = 0;
  #bytesSeen = 0;

  /** `expectedBytes` is the size of all the records to come, if that is known. */
  constructor(threads: number | undefined, expectedBytes = 0) {
    this.#expectedBytes = expectedBytes;
    this.#workers = (threads ?? Math.min(availableParallelism(), MAX_DEFAULT_THREADS)) - 1;
  }

  get length(): number {
    return this.#entries.length;
  }

  /** Whether a result should be taken before another job is added. */
  get isFull(): boolean {
    const depth = this.#usesWorkers() ? JOBS_PER_THREAD * (this.#workers + 1) : 1;
    return this.#entries.length >= depth || this.#bytesAhead >= MAX_BYTES_AHEAD;
  }

  #usesWorkers(): boolean {
    return this.#workers > 0 && Math.max(this.#expectedBytes, this.#bytesSeen) >= WORTH_WORKERS && canUseWorkers();
  }

  /** Adds a job, whose input `fill` supplies. The result that was taken last is no longer good. */
  add(task: Task, inputLength: number, outputLength: number, fill: (input: Uint8Array) => void): void {
    this.#reclaim();
    const slot = acquire(inputLength + outputLength);
    const output = slot.bytes.subarray(0, outputLength);
    const input = slot.bytes.subarray(outputLength, outputLength + inputLength);
    fill(input);
    lastTicket = (lastTicket % 0x7fffffff) + 1;
    const job = { task, input, output, status: slot.status, ticket: lastTicket };
    Atomics.store(slot.status, STATE, job.ticket);
    this.#entries.push({ job, slot });
    this.#bytesAhead += inputLength + outputLength;
    this.#bytesSeen += outputLength;
    if (this.#usesWorkers()) offer(job, Math.min(this.#workers, this.#entries.length));
  }

  /** The result of the oldest job, which is good until the next call. Throws what that job throws. */
  take(): Uint8Array {
    this.#reclaim();
    const entry = this.#entries.shift();
    if (entry === undefined) throw new RangeError('No job is waiting');
    const { job, slot } = entry;
    this.#bytesAhead -= job.input.length + job.output.length;
    const state = claim(job) ? RETURNED : this.#waitFor(job);
    if (state !== DONE && state !== RETURNED) {
      throw new LasError('UNSUPPORTED', 'a worker thread died with a chunk unfinished; try again with threads: 1');
    }
    this.#lent = slot;
    return state === DONE ? job.output.subarray(0, job.status[RESULT_LENGTH]) : perform(job);
  }

  /** Drops every job. One that a worker has begun keeps its memory, which is then left to the collector. */
  stop(): void {
    this.#reclaim();
    for (const { job, slot } of this.#entries.splice(0)) {
      if (claim(job) || Atomics.load(job.status, STATE) === DONE) release(slot);
    }
    this.#bytesAhead = 0;
  }

  #reclaim(): void {
    if (this.#lent !== undefined) release(this.#lent);
    this.#lent = undefined;
  }

  /** Does later jobs while a worker has this one, and sleeps only when there are none. Returns the job's state. */
  #waitFor({ status }: Job): number {
    for (let steps = 0; Atomics.load(status, STATE) === RUNNING && steps < PATIENT_STEPS; ) {
      const later = this.#entries.find(({ job }) => claim(job));
      if (later !== undefined) complete(later.job);
      else if (Atomics.wait(status, STATE, RUNNING, STEP_MILLISECONDS) === 'timed-out') steps++;
    }
    return Atomics.load(status, STATE);
  }
}
