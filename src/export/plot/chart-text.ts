import { printable } from '../escape.js';
import type { Chart } from './chart.js';

const BRAILLE = 0x2800;
/** A Braille character is two dots wide and four high. These are their bits, by row and column. */
const DOT_BITS = [
  [0x01, 0x08],
  [0x02, 0x10],
  [0x04, 0x20],
  [0x40, 0x80],
];
/** The title, the mark's label, the time axis and its labels. */
const OTHER_ROWS = 4;

export function chartToText(
  { title, time, volts, line, mark, markLabel }: Chart,
  width: number,
  height: number,
): string {
  const gutter = Math.max('volts'.length, ...volts.ticks.map((tick) => String(tick).length));
  const columns = Math.max(8, width - gutter - 2 - ' ns'.length);
  // A whole number of rows between ticks keeps their labels evenly spaced.
  const gaps = volts.ticks.length - 1;
  const rows = Math.max(1, Math.floor((height - OTHER_ROWS - 1) / gaps)) * gaps + 1;
  const dotX = (share: number) => Math.round(share * (2 * columns - 1));
  const dotY = (share: number) => Math.round((1 - share) * 4 * (rows - 1)) + 2;

  const cells = Array.from({ length: rows }, () => new Uint8Array(columns));
  line.forEach(([across, up], i) => {
    const [fromAcross, fromUp] = line[Math.max(0, i - 1)];
    const steps = Math.max(1, Math.abs(dotX(across) - dotX(fromAcross)), Math.abs(dotY(up) - dotY(fromUp)));
    for (let step = 0; step <= steps; step++) {
      const x = dotX(fromAcross + ((across - fromAcross) * step) / steps);
      const y = dotY(fromUp + ((up - fromUp) * step) / steps);
      cells[y >> 2][x >> 1] |= DOT_BITS[y & 3][x & 1];
    }
  });

  const markColumn = mark === undefined ? undefined : dotX(mark) >> 1;
  const voltLabels = new Map(volts.ticks.map((tick) => [dotY(volts.share(tick)) >> 2, String(tick)]));
  const plot = cells.map((row, r) => {
    const marks = Array.from(row, (dots, c) =>
      dots ? String.fromCharCode(BRAILLE + dots) : c === markColumn ? '┊' : ' ',
    );
    return `${(voltLabels.get(r) ?? '').padStart(gutter)} ${voltLabels.has(r) ? '┤' : '│'}${marks.join('')}`;
  });

  const rule = Array.from({ length: columns }, () => '─');
  let timeLabels = '';
  for (const tick of time.ticks) {
    const column = dotX(time.share(tick)) >> 1;
    const start = gutter + 2 + column - (String(tick).length >> 1);
    rule[column] = '┬';
    if (start > timeLabels.length) timeLabels = timeLabels.padEnd(start) + tick;
  }

  let pointer = markLabel;
  if (markColumn !== undefined) {
    const fitsBefore = markColumn > Math.max(markLabel.length, columns / 2);
    pointer = fitsBefore ? `${markLabel} ▼`.padStart(markColumn + 1) : `${' '.repeat(markColumn)}▼ ${markLabel}`;
  }
  const lines = [
    printable(title),
    `${'volts'.padStart(gutter)}  ${pointer}`,
    ...plot,
    `${' '.repeat(gutter)} └${rule.join('')} ns`,
    timeLabels,
  ];
  return lines.map((text) => `${text.trimEnd()}\n`).join('');
}
