import fs from 'node:fs';
import { extname } from 'node:path';

/** The names that a companion file may have: `a.b.wdp` or `a.b.WDP` for `a.b.las`, the path's own case first. */
export function siblingPaths(path: string, extension: string): string[] {
  const own = extname(path);
  const stem = path.slice(0, path.length - own.length);
  const paths = [stem + extension.toLowerCase(), stem + extension.toUpperCase()];
  return own !== own.toLowerCase() ? paths.reverse() : paths;
}

export function findSibling(path: string, extension: string): string | undefined {
  return siblingPaths(path, extension).find((sibling) => fs.existsSync(sibling));
}

export function removeSiblings(path: string, extension: string): void {
  for (const sibling of siblingPaths(path, extension)) fs.rmSync(sibling, { force: true });
}

export function isSameFile(a: string, b: string): boolean {
  const [first, second] = [a, b].map((path) => fs.statSync(path, { bigint: true, throwIfNoEntry: false }));
  return first !== undefined && first.ino === second?.ino && first.dev === second.dev;
}
