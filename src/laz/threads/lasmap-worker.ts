// A worker hears of every job, and does those that it is first to claim.
import { parentPort, workerData } from 'node:worker_threads';
import { ABANDONED, claim, complete, type Job, settle } from './job.js';

const IDLE_MILLISECONDS = 5000;

const retired: Int32Array = workerData;
let current: Job | undefined;

const idleTimer = setTimeout(() => {
  Atomics.store(retired, 0, 1);
  parentPort?.close();
}, IDLE_MILLISECONDS);

parentPort?.on('message', (job: Job) => {
  if (claim(job)) {
    current = job;
    complete(job);
    current = undefined;
  }
  idleTimer.refresh();
});

process.on('exit', () => {
  if (current !== undefined) settle(current, ABANDONED);
});
