import { isDeepStrictEqual } from 'node:util';
import type { Crs } from '../format/crs.js';
import { type Field, INDEX_FIELD } from '../format/fields.js';
import type { Header } from '../format/header.js';
import { isBig } from '../format/scalars.js';
import { crsChecker, mismatch } from '../jobs/agreement.js';
import { fieldsNamed } from '../read/columns.js';
import type { OpenFile } from '../read/open-file.js';
import type { SourceField, TableColumn, TableSchema } from './encoder.js';
import { toJson } from './escape.js';

const COORDINATES = ['x', 'y', 'z', 'storedX', 'storedY', 'storedZ'];

/** The named fields, or by default all that the records hold. */
export function sourceFields(file: OpenFile, names: readonly string[] | undefined): SourceField[] {
  const fields =
    names === undefined
      ? file.fields.filter((field) => field !== INDEX_FIELD && !field.columnOnly)
      : fieldsNamed(file, names);
  if (fields.length === 0) throw new TypeError('fields must name at least one field; leave it out to get them all');
  return fields.map((field) => {
    if (field.extraName === undefined) return field;
    const noData = file.extraFields.find(({ name }) => name === field.extraName)?.noData;
    if (noData === undefined || !(field.conversions || isBig(field.column))) return field;
    return { ...field, none: [noData].flat().map((stored) => (isBig(field.column) ? stored : Number.NaN)) };
  });
}

const typeOf = (field: Pick<Field, 'column' | 'length'> | undefined) =>
  field ? `${field.column}${field.length === undefined ? '' : `[${field.length}]`}` : 'missing';

/** Works out one set of columns for all inputs, and refuses inputs whose values would mean different things in them. */
export class SchemaBuilder {
  readonly #names: readonly string[] | undefined;
  readonly #nullable = new Set<string>();
  #first: { name: string; header: Header; crs: Crs | null; fields: Map<string, Field> } | undefined;
  readonly #requireSameCrs = crsChecker();

  constructor(names: readonly string[] | undefined) {
    this.#names = names;
  }

  add(file: OpenFile): void {
    const list = sourceFields(file, this.#names);
    const fields = new Map(list.map((field) => [field.name, field]));
    for (const { name, none } of list) if (none) this.#nullable.add(name);
    this.#first ??= { name: file.name, header: file.header, crs: file.crs, fields };
    const first = this.#first;
    const requireSame = (what: string, found: unknown, expected: unknown, remedy: string) => {
      if (isDeepStrictEqual(found, expected)) return;
      const [a, b] = [found, expected].map((value) => (typeof value === 'string' ? value : toJson(value)));
      throw mismatch(file.name, what, a, first.name, b, remedy);
    };

    for (const name of new Set([...first.fields.keys(), ...fields.keys()])) {
      requireSame(
        `the field ${name}`,
        typeOf(fields.get(name)),
        typeOf(first.fields.get(name)),
        'choose fields that all inputs share',
      );
    }
    if (COORDINATES.some((name) => fields.has(name))) this.#requireSameCrs(file);
    if (list.some(({ columnOnly }) => columnOnly)) {
      for (const key of ['scale', 'offset'] as const) {
        requireSame(`the ${key}`, file.header[key], first.header[key], 'export x, y and z, not the stored coordinates');
      }
    }
    if (fields.has('gpsTime')) {
      const timeOf = ({ gpsTimeOffset }: Header) =>
        gpsTimeOffset === null ? 'week time' : `standard time less ${gpsTimeOffset}`;
      requireSame('gpsTime', timeOf(file.header), timeOf(first.header), 'choose fields without it');
    }
  }

  /** The names of the columns, by which each input's fields are put in the same order. */
  get names(): string[] {
    return [...(this.#first?.fields.keys() ?? [])];
  }

  get schema(): TableSchema {
    const { fields, crs, header } = this.#first ?? {};
    const columns = Array.from(fields?.values() ?? [], ({ name, column, length }): TableColumn => {
      return { name, type: column, length, isNullable: this.#nullable.has(name) };
    });
    const about = { crs, gpsTimeType: header?.gpsTimeType, gpsTimeOffset: header?.gpsTimeOffset };
    return { columns, metadata: { lasmap: toJson(about) } };
  }
}
