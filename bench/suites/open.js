import { survey, TIMES_FOR_5_GB } from '../harness/data.js';
import { time } from '../harness/targets.js';
import { lasmap } from '../harness/tools.js';

const POINTS_IN_1_KB = 6;
const opener = (count) => lasmap('openAndClose', { file: survey(count).file, repeat: true });

export default (points) => ({
  size: () => ({
    title: 'open() and close()',
    contenders: { 'large file': opener(points * TIMES_FOR_5_GB), '1 KB file': opener(POINTS_IN_1_KB) },
    targets: [time('large file', '1 KB file', 1.5)],
  }),
});
