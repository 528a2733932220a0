// The worker threads, which all files share. Nothing waits for one to start: until it does, and if it never does, the
// calling thread claims the jobs itself.
import { Worker } from 'node:worker_threads';
import type { Job } from './job.js';

interface Member {
  readonly worker: Worker;
  /** Set by a worker that leaves for lack of work. One that fails is not replaced, as the next would fail too. */
  readonly retired: Int32Array;
}

const members: Member[] = [];
let canStart = typeof SharedArrayBuffer === 'function';

function startWorker(): Member | undefined {
  try {
    const retired = new Int32Array(new SharedArrayBuffer(4));
    // The program's own flags and preloaded modules are not meant for this worker.
    const env = { ...process.env, NODE_OPTIONS: '' };
    // In a program's own bundle there is no such file, and the name is one that no other will have.
    const file = new URL('./lasmap-worker.js', import.meta.url);
    const worker = new Worker(file, { workerData: retired, execArgv: [], env });
    worker.on('error', () => {
      canStart = false;
    });
    worker.unref();
    return { worker, retired };
  } catch {
    canStart = false;
    return undefined;
  }
}

export function canUseWorkers(): boolean {
  return canStart;
}

/** Tells `count` workers of a job, starting those that are not running. */
export function offer(job: Job, count: number): void {
  for (let i = 0; i < count && canStart; i++) {
    const member = i < members.length && Atomics.load(members[i].retired, 0) === 0 ? members[i] : startWorker();
    if (member === undefined) return;
    members[i] = member;
    member.worker.postMessage(job);
  }
}
