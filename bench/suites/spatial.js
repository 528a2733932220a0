import { survey } from '../harness/data.js';
import { memory, speed, target, time } from '../harness/targets.js';
import { lasmap } from '../harness/tools.js';

function query(title, task, args, expectation) {
  return {
    title,
    prepare: lasmap('buildIndex', args),
    contenders: {
      indexed: lasmap(task, { ...args, repeat: true }),
      scan: lasmap(task, { ...args, repeat: true, options: { index: false } }),
    },
    targets: [expectation],
  };
}

const box = (data, expectation) =>
  query('a box with about 10,000 points', 'box', { ...data, boxPoints: 10_000 }, expectation);

const nearest = (data, expectation) => query('nearest, k = 10', 'nearest', { ...data, k: 10 }, expectation);

function build(data, hasLimits) {
  const limit = (value) => (hasLimits ? value : undefined);
  const percentOfFile = (result) => 100 * result.samples[0].sizeRatio;
  return {
    title: 'building the index',
    rounds: 3,
    contenders: { buildIndex: lasmap('buildIndex', data), 'x, y scan': lasmap('scanXy', data) },
    targets: [
      time('buildIndex', 'x, y scan', limit(5)),
      target('size of the index against the file', ['buildIndex'], percentOfFile, { unit: '%', atMost: limit(0.1) }),
      memory('buildIndex', limit(256)),
    ],
  };
}

export default (points) => {
  const flown = () => survey(points * 5);
  const shuffled = () => survey(points * 5, 'shuffled');
  return {
    build: () => build(flown(), true),
    box: () => box(flown(), speed('indexed', 'scan', 200)),
    nearest: () => nearest(flown(), speed('indexed', 'scan', 1000)),
    'build-shuffled': () => build(shuffled(), false),
    'box-shuffled': () => box(shuffled(), time('indexed', 'scan', 1.2)),
    'nearest-shuffled': () => nearest(shuffled(), time('indexed', 'scan', 1.2)),
  };
};
