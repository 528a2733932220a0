import { output, survey } from '../harness/data.js';
import { memory } from '../harness/targets.js';
import { js } from '../harness/tools.js';

// With every field, 200 M points of NDJSON would need some 80 GB of disk.
const FEW_FIELDS = ['--fields', 'x,y,z,classification'];

export default (points) => {
  function job(command, ...rest) {
    const data = survey(points * 10);
    return {
      title: `lasmap ${command} on the largest file`,
      rounds: 1,
      contenders: { lasmap: js('command', 'cli', { ...data, argv: [command, data.file, ...rest], watchMemory: true }) },
      targets: [memory('lasmap', 512)],
    };
  }
  return {
    csv: () => job('convert', output('out.csv'), ...FEW_FIELDS),
    ndjson: () => job('convert', output('out.ndjson'), ...FEW_FIELDS),
    arrow: () => job('convert', output('out.arrow')),
    parquet: () => job('convert', output('out.parquet')),
    preview: () => job('preview', '-o', output('out.png')),
  };
};
