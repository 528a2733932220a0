import { stripVTControlCharacters } from 'node:util';
import { styled } from './terminal.js';

const GAP = '  ';

/** With thousands separators. `toLocaleString` would load locale data, which slows the start. */
export const grouped = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ',');

export const counted = (count: number, noun: string): string => `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;

export function byteSize(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  const power = Math.min(4, Math.floor(Math.log10(bytes * 1.0005) / 3));
  return `${(bytes / 1000 ** power).toFixed(1)} ${'kMGT'[power - 1]}B`;
}

const widthOf = (cell: string) => (cell.includes('\x1b') ? stripVTControlCharacters(cell) : cell).length;

/** Rows in columns. `alignment` has an `l` or `r` for each, and its last letter goes for the rest. */
export function table(rows: readonly (readonly string[])[], alignment: string): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    for (const [c, cell] of row.entries()) widths[c] = Math.max(widths[c] ?? 0, widthOf(cell));
  }
  const padded = (cell: string, c: number) => {
    const padding = ' '.repeat(widths[c] - widthOf(cell));
    return (alignment[c] ?? alignment.at(-1)) === 'r' ? padding + cell : cell + padding;
  };
  return rows.map((row) => row.map(padded).join(GAP).trimEnd());
}

export const heading = (...titles: string[]): string[] => titles.map((title) => styled('bold', title));

/** Fills lines of at most `width` with the parts, and never splits one. */
export function wrap(parts: readonly string[], width: number): string[] {
  const lines: string[] = [];
  for (const part of parts) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + 1 + part.length <= width) lines[last] += ` ${part}`;
    else lines.push(part);
  }
  return lines;
}

export function wrapList(items: readonly string[], width: number): string[] {
  return wrap(
    items.map((item, i) => (i < items.length - 1 ? `${item},` : item)),
    width,
  );
}
