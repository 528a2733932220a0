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

/** Node's own `realpath` cancels `link/..` as text, which only Windows does too. */
export const realPath = (path: string): string =>
  process.platform === 'win32' ? fs.realpathSync(path) : fs.realpathSync.native(path);

/** A path, and the one that it leads to through links. A file is read with the companions of either. */
export function namesOf(path: string): string[] {
  return fs.existsSync(path) ? [path, realPath(path)] : [path];
}

export function removeSiblings(path: string, extension: string): void {
  for (const sibling of namesOf(path).flatMap((name) => siblingPaths(name, extension)))
    fs.rmSync(sibling, { force: true });
}

/** Each is a path or a descriptor. */
export function isSameFile(a: string | number, b: string | number): boolean {
  const options = { bigint: true, throwIfNoEntry: false } as const;
  const [first, second] = [a, b].map((file) =>
    typeof file === 'number' ? fs.fstatSync(file, options) : fs.statSync(file, options),
  );
  return first !== undefined && first.ino === second?.ino && first.dev === second.dev;
}
