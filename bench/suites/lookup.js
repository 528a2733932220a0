import { lookups, survey } from '../harness/data.js';
import { goal, speed } from '../harness/targets.js';
import { c, lasmap, laspy } from '../harness/tools.js';

export default (points) => ({
  point: (data = lookups(survey(points), Math.round(points / 200))) => ({
    title: 'point(i) in random order',
    contenders: {
      lasmap: lasmap('lookup', data),
      "io: 'read'": lasmap('lookup', { ...data, options: { io: 'read' } }),
      'laspy seek': laspy('seek', data),
    },
    targets: [speed('lasmap', "io: 'read'", 8), speed('lasmap', 'laspy seek', 100)],
  }),
  indices: (data = lookups(survey(points), Math.round(points / 20))) => ({
    title: 'x, y, z by columns with random indices',
    contenders: {
      lasmap: lasmap('gather', data),
      'C mapped': c('gather', data),
      'laspy mmap': laspy('gather', data),
      'laspy mmap, numpy take': laspy('gather_raw', data),
    },
    targets: [
      speed('lasmap', 'laspy mmap', 5),
      speed('lasmap', 'laspy mmap, numpy take'),
      goal('lasmap', 'C mapped', 0.8),
    ],
  }),
});
