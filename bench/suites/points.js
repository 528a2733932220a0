import { survey } from '../harness/data.js';
import { goal, speed } from '../harness/targets.js';
import { js, lasmap, rust } from '../harness/tools.js';

export default (points) => ({
  all: (data = survey(points)) => ({
    title: 'every field by points()',
    contenders: {
      lasmap: lasmap('points', data),
      'Rust las': rust('points', data),
      'copc.js': js('copc', 'points', data),
    },
    targets: [speed('lasmap', 'copc.js', 3), goal('lasmap', 'Rust las', 1)],
  }),
});
