import { mergeStats, stats } from 'lasmap';

// A part only reads, and its result is stored under its job's id, so running it twice counts nothing twice.
export default async function run(job) {
  if (job.name === 'merge') return mergeStats(Object.values(await job.getChildrenValues()));
  return stats(job.data.path, { ...job.data.range, threads: 1 });
}
