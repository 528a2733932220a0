import { output, survey } from '../harness/data.js';
import { speed } from '../harness/targets.js';
import { js, lasmap, laspy } from '../harness/tools.js';

const COPIES = 200;

export default (points) => {
  const out = output('out.las');
  const verify = js('written', 'las', { file: out });
  return {
    columns() {
      const batch = survey(points / COPIES);
      const args = { file: batch.file, count: batch.count * COPIES, copies: COPIES, output: out };
      return {
        title: 'every field from columns to a synced file',
        contenders: { lasmap: lasmap('writeColumns', args), laspy: laspy('write_columns', args) },
        verify,
        targets: [speed('lasmap', 'laspy', 1.2)],
      };
    },
    filter: (args = { ...survey(points), output: out }) => ({
      title: 'the ground points, copied to a synced file',
      contenders: {
        lasmap: lasmap('convert', { ...args, options: { where: { classification: 2 } } }),
        laspy: laspy('convert', { ...args, classification: 2 }),
        'laspy, numpy compress': laspy('convert', { ...args, classification: 2, raw: true }),
      },
      verify,
      targets: [speed('lasmap', 'laspy', 1.5), speed('lasmap', 'laspy, numpy compress')],
    }),
  };
};
