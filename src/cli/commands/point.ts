import { withFile } from '../../jobs/job.js';
import { LasFile } from '../../read/las-file.js';
import type { Run } from '../catalog.js';
import { heading, table } from '../layout.js';
import { toIndex } from '../operands.js';
import { viewPoint } from '../point-view.js';
import { printJson, printLines, warn } from '../report.js';
import { openOptions } from '../selection.js';

export const run: Run = ([path, ...texts], flags) => {
  const indices = texts.map((text) => toIndex("a point's index", text));
  const views = withFile(path, openOptions(flags), (file) => {
    const points = Array.from(new LasFile(file).points({ indices }), (point) => viewPoint(file, point, flags.fields));
    warn(file.warnings, path);
    return points;
  });
  if (flags.json) {
    printJson(views.map(({ json }) => json));
  } else {
    const names = [...views[0].cells.keys()];
    printLines(
      table(
        names.map((name) => [...heading(name), ...views.map(({ cells }) => cells.get(name) ?? '')]),
        'l',
      ),
    );
  }
  return true;
};
