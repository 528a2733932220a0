import { survey } from '../harness/data.js';
import { speed, time } from '../harness/targets.js';
import { lasmap, laspy } from '../harness/tools.js';

export default (points) => ({
  pass: (data = survey(points)) => ({
    title: 'ranges and histograms of every field',
    contenders: { stats: lasmap('stats', data), validate: lasmap('validate', data), laspy: laspy('stats', data) },
    targets: [speed('stats', 'laspy', 2), time('validate', 'stats', 2)],
  }),
  workers: (data = survey(points * 5)) => ({
    title: 'stats over partitions, on workers that are already running',
    contenders: {
      'one worker': lasmap('statsOnWorkers', { ...data, workers: 1 }),
      'two workers': lasmap('statsOnWorkers', { ...data, workers: 2 }),
    },
    targets: [speed('two workers', 'one worker', 1.6)],
  }),
});
