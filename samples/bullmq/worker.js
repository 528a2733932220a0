// Takes jobs until it is stopped. Run one for each core, on any machine that sees the tiles at the same paths.
// Usage: REDIS_URL=… node samples/bullmq/worker.js
import { Worker } from 'bullmq';
import { connect, QUEUE } from './queue.js';

// A job goes to another worker when its own has been silent for this long.
const patience = Number(process.env.PATIENCE_MS ?? 30_000);
const connection = connect();

// lasmap is synchronous. In a thread of its own, a long job does not keep this one from renewing its lock.
const worker = new Worker(QUEUE, new URL('task.js', import.meta.url), {
  connection,
  useWorkerThreads: true,
  lockDuration: patience,
  stalledInterval: patience,
  maxStalledCount: 3,
});
worker.on('active', (job) => console.log(`started ${job.id}`));
worker.on('completed', (job) => console.log(`finished ${job.id}`));
worker.on('failed', (job, error) => console.error(`failed ${job?.id}: ${error.message}`));
worker.on('error', (error) => console.error(error.message));

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, async () => {
    await worker.close();
    await connection.quit();
  });
}
