import { type Field, INDEX_FIELD } from '../format/fields.js';
import { Kernel, objectLiteral } from '../format/kernel.js';
import type { Point } from '../format/point.js';

export type PointDecoder = (view: DataView, at: number, index: number) => Point;

function byteList(view: DataView, at: number, length: number): number[] {
  const bytes: number[] = new Array(length);
  for (let i = 0; i < length; i++) bytes[i] = view.getUint8(at + i);
  return bytes;
}

/** One object literal for the layout, so that all of a file's points share a shape. */
export function compilePointDecoder(fields: readonly Field[]): PointDecoder {
  const kernel = new Kernel();
  const valueFor = (field: Field): string => {
    if (field === INDEX_FIELD) return 'index';
    if (field.length === undefined) return field.flag ? `${kernel.read(field)} !== 0` : kernel.read(field);
    if (field.column === 'uint8') return `${kernel.value(byteList)}(view, at + ${field.at}, ${field.length})`;
    return `[${Array.from({ length: field.length }, (_, element) => kernel.read(field, element))}]`;
  };
  const members = fields.filter((field) => !field.columnOnly);
  // The reads come first, so that a lookup's cache miss starts early and the object is filled in one go.
  const reads = members.map((field, f) => `const value${f} = ${valueFor(field)};`);
  const literal = objectLiteral(kernel, members, (field) => `value${members.indexOf(field)}`);
  return kernel.compile('decodePoint', 'view, at, index', `${reads.join('\n')}\nreturn ${literal};`);
}
