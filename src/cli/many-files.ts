import { withFile } from '../jobs/job.js';
import type { Task } from './catalog.js';
import { fileFault } from './report.js';

function claimedPoints(path: string): number {
  try {
    return withFile(path, { io: 'read' }, (file) => file.pointCount);
  } catch (error) {
    // It is reported when its turn comes.
    if (fileFault(error)) return 0;
    throw error;
  }
}

/** One bar for a job that runs on each file in turn: gives the `onProgress` for the file at each place. */
export function acrossFiles(paths: readonly string[], { onProgress }: Task): (place: number) => Task['onProgress'] {
  if (paths.length === 1) return () => onProgress;
  const starts = [0];
  for (const [place, path] of paths.entries()) starts.push(starts[place] + claimedPoints(path));
  return (place) =>
    ({ done, total }) => {
      const share = total > 0 ? done / total : 0;
      onProgress({ done: starts[place] + share * (starts[place + 1] - starts[place]), total: starts[paths.length] });
    };
}
