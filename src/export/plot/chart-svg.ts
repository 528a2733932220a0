import { xmlText } from '../escape.js';
import type { Chart } from './chart.js';

const [INK, GRID, LINE, MARK] = ['#333a42', '#e3e6ea', '#1f6fb5', '#c93c20'];
const CHARACTER_WIDTH = 7.5;

export function chartToSvg(
  { title, time, volts, line, mark, markLabel }: Chart,
  width: number,
  height: number,
): string {
  const left = 40 + CHARACTER_WIDTH * Math.max(...volts.ticks.map((tick) => String(tick).length));
  const [right, top, bottom] = [width - 24, 56, height - 48];
  const x = (share: number) => Number((left + share * (right - left)).toFixed(1));
  const y = (share: number) => Number((bottom - share * (bottom - top)).toFixed(1));
  const label = (atX: number, atY: number, anchor: string, text: string | number, more = '') =>
    `<text x="${atX}" y="${atY}" text-anchor="${anchor}"${more}>${xmlText(String(text))}</text>`;
  const corners = line.map(([across, up]) => `${x(across)},${y(up)}`).join(' ');
  const markAt = mark ?? 0;

  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" font-family="sans-serif" font-size="13" fill="${INK}">`,
    `<title>${xmlText(title)}</title>`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    label(left, 24, 'start', title, ' font-size="15" font-weight="bold"'),
    ...volts.ticks.flatMap((tick) => [
      `<path d="M${left} ${y(volts.share(tick))}H${right}" stroke="${GRID}"/>`,
      label(left - 8, y(volts.share(tick)) + 4, 'end', tick),
    ]),
    ...time.ticks.flatMap((tick) => [
      `<path d="M${x(time.share(tick))} ${bottom}v5" stroke="${INK}"/>`,
      label(x(time.share(tick)), bottom + 19, 'middle', tick),
    ]),
    `<path d="M${left} ${bottom}H${right}" stroke="${INK}"/>`,
    label(x(0.5), height - 9, 'middle', 'time (ns)'),
    label(-y(0.5), 19, 'middle', 'volts', ' transform="rotate(-90)"'),
    `<polygon points="${left},${bottom} ${corners} ${x(line[line.length - 1][0])},${bottom}" fill="${LINE}" fill-opacity="0.12"/>`,
    `<polyline points="${corners}" fill="none" stroke="${LINE}" stroke-width="2" stroke-linejoin="round"/>`,
    ...(mark === undefined
      ? []
      : [`<path d="M${x(mark)} ${top - 20}V${bottom}" stroke="${MARK}" stroke-dasharray="5 3"/>`]),
    label(x(markAt) + (markAt > 0.5 ? -6 : 6), top - 9, markAt > 0.5 ? 'end' : 'start', markLabel, ` fill="${MARK}"`),
    '</svg>\n',
  ].join('\n');
}
