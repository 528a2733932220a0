// One chunk's worth of work, and the shared memory through which any thread can take it on.
import type { Wanted } from '../chunk.js';
import { decodeChunk, encodeChunk } from '../codec.js';
import type { LazDescriptor } from '../descriptor.js';

export type Task =
  | { readonly kind: 'decode'; readonly descriptor: LazDescriptor; readonly wanted: Wanted }
  | { readonly kind: 'encode'; readonly descriptor: LazDescriptor };

export interface Job {
  readonly task: Task;
  readonly input: Uint8Array;
  readonly output: Uint8Array;
  /** The job's state, then the length of its result. */
  readonly status: Int32Array;
  /** The state while the job waits. It is positive and new for each job, so a late worker cannot claim reused memory. */
  readonly ticket: number;
}

export const STATE = 0;
export const RESULT_LENGTH = 1;

export const RUNNING = -1;
export const DONE = -2;
/** The job threw, or its result did not fit. Its owner runs it again, and so gets the error or the result firsthand. */
export const RETURNED = -3;
/** Its worker ended while running it. */
export const ABANDONED = -4;

export function claim({ status, ticket }: Job): boolean {
  return Atomics.compareExchange(status, STATE, ticket, RUNNING) === ticket;
}

export function settle({ status }: Job, state: number): void {
  Atomics.store(status, STATE, state);
  Atomics.notify(status, STATE);
}

export function perform({ task, input, output }: Job): Uint8Array {
  if (task.kind === 'encode') return encodeChunk(task.descriptor, input);
  decodeChunk(task.descriptor, input, output, task.wanted);
  return output;
}

/** Does a claimed job, and leaves the outcome in its shared memory. */
export function complete(job: Job): void {
  try {
    const result = perform(job);
    if (result !== job.output) job.output.set(result);
    job.status[RESULT_LENGTH] = result.length;
    settle(job, DONE);
  } catch {
    settle(job, RETURNED);
  }
}
