// Queues the statistics of many tiles, waits for the workers, and prints the result.
// Usage: REDIS_URL=… node samples/bullmq/submit.js FILE…
import { resolve } from 'node:path';
import { FlowProducer, QueueEvents } from 'bullmq';
import { open } from 'lasmap';
import { connect, QUEUE } from './queue.js';

const POINTS_PER_JOB = Number(process.env.POINTS_PER_JOB ?? 50_000_000);
const KEPT_FOR = { age: 24 * 3600 };

function jobsFor(path) {
  const las = open(path);
  try {
    return las.partitions(Math.ceil(las.pointCount / POINTS_PER_JOB) || 1).map((range) => ({
      name: 'part',
      queueName: QUEUE,
      data: { path, range },
      // A part that keeps failing fails the whole: a result must not lack a tile.
      opts: { attempts: 3, failParentOnFailure: true, removeOnComplete: KEPT_FOR },
    }));
  } finally {
    las.close();
  }
}

const paths = process.argv.slice(2).map((path) => resolve(path));
if (paths.length === 0) {
  console.error('Usage: REDIS_URL=… node samples/bullmq/submit.js FILE…');
  process.exit(2);
}
const children = paths.flatMap(jobsFor);

const connection = connect();
const events = new QueueEvents(QUEUE, { connection });
const flows = new FlowProducer({ connection });
try {
  await events.waitUntilReady();
  const { job } = await flows.add({ name: 'merge', queueName: QUEUE, children, opts: { removeOnComplete: KEPT_FOR } });
  console.log(JSON.stringify(await job.waitUntilFinished(events), null, 2));
} finally {
  await Promise.all([flows.close(), events.close()]);
  await connection.quit();
}
