import { output, rewrite, survey } from '../harness/data.js';
import { goal, speed } from '../harness/targets.js';
import { c, js, lasmap, laspy, rust } from '../harness/tools.js';

const C_LOOPS = ['C mapped', 'C pread'];

const contenders = (data) => ({
  lasmap: lasmap('scan', data),
  'C mapped': c('mapped', data),
  'C pread': c('pread', data),
  'Rust las': rust('scan', data),
  laspy: laspy('scan', data),
  'copc.js': js('copc', 'scan', data),
});

const targets = [
  speed('lasmap', 'laspy', 1.2),
  speed('lasmap', 'copc.js', 10),
  speed('lasmap', C_LOOPS, 0.6),
  goal('lasmap', 'laspy', 2),
  goal('lasmap', C_LOOPS, 0.9),
  goal('lasmap', 'Rust las', 1),
];

export default (points) => ({
  warm: () => ({
    title: 'x, y, z by batches with reuse',
    contenders: { ...contenders(survey(points)), 'loaders.gl': js('loaders', 'scan', survey(points)) },
    targets: [...targets, speed('lasmap', 'loaders.gl')],
  }),
  fields: (args = { ...survey(points), format: 7 }) => ({
    title: 'every field by batches with reuse',
    contenders: { lasmap: lasmap('scanEveryField', args), laspy: laspy('scan_every_field', args) },
    targets: [speed('lasmap', 'laspy')],
  }),
  written: () => ({
    title: 'x, y, z of a file just written',
    rounds: 5,
    before: () => rewrite(survey(points).file, output('copy.las')),
    contenders: contenders({ file: output('copy.las'), count: points }),
    targets,
  }),
});
