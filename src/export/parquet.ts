import { ByteWriter, type ColumnSource, ParquetWriter, type SchemaElement } from 'hyparquet-writer';
import { SCALARS, type ScalarType } from '../format/scalars.js';
import type { ColumnChunk, GroupWriter } from './column-encoder.js';
import type { TableColumn, TableSchema, Write } from './encoder.js';

const TYPES: Record<ScalarType, Pick<SchemaElement, 'type' | 'converted_type'>> = {
  uint8: { type: 'INT32', converted_type: 'UINT_8' },
  int8: { type: 'INT32', converted_type: 'INT_8' },
  uint16: { type: 'INT32', converted_type: 'UINT_16' },
  int16: { type: 'INT32', converted_type: 'INT_16' },
  uint32: { type: 'INT32', converted_type: 'UINT_32' },
  int32: { type: 'INT32' },
  uint64: { type: 'INT64', converted_type: 'UINT_64' },
  int64: { type: 'INT64' },
  float32: { type: 'FLOAT' },
  float64: { type: 'DOUBLE' },
};

function elementsOf({ name, type, length, isNullable }: TableColumn): SchemaElement[] {
  const value = { ...TYPES[type], repetition_type: isNullable ? 'OPTIONAL' : 'REQUIRED' } as const;
  if (length === undefined) return [{ name, ...value }];
  return [
    { name, converted_type: 'LIST', repetition_type: 'REQUIRED', num_children: 1 },
    { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
    { name: 'element', ...value },
  ];
}

/** The narrow columns by which a reader can often skip a row group. In the others, most groups span most values. */
const SELECTIVE = ['classification', 'pointSourceId'];

const isNarrow = ({ type, length, isNullable }: TableColumn) =>
  SCALARS[type].size <= 2 && length === undefined && !isNullable;

/** Most columns are narrow, and trying a dictionary and finding the range would be most of the work on them. */
function optionsOf(column: TableColumn) {
  if (!isNarrow(column)) return {};
  return { encoding: 'DELTA_BINARY_PACKED', statistics: SELECTIVE.includes(column.name) } as const;
}

function rowsOf({ values, present }: ColumnChunk, column: TableColumn, rowCount: number) {
  const { length } = column;
  if (isNarrow(column)) return new Int32Array(values as ArrayLike<number>);
  // The writer fails on a Uint32Array's values from 2^31 up, but takes them in a plain array.
  if (!present && length === undefined && !(values instanceof Uint32Array)) return values as ColumnSource['data'];
  const slice = (from: number, count: number) => {
    const list: (number | bigint | null)[] = [];
    for (let i = from; i < from + count; i++) list.push(present?.[i] === 0 ? null : values[i]);
    return list;
  };
  if (length === undefined) return slice(0, rowCount);
  return Array.from({ length: rowCount }, (_, row) => slice(row * length, length));
}

/** Parquet with Snappy, a row group at a time. */
export function parquetWriter({ columns, metadata }: TableSchema, write: Write): GroupWriter {
  const bytes = new ByteWriter();
  const parquet = new ParquetWriter({
    writer: bytes,
    schema: [{ name: 'root', num_children: columns.length }, ...columns.flatMap(elementsOf)],
    kvMetadata: Object.entries(metadata).map(([key, value]) => ({ key, value })),
  });
  const drain = () => {
    write(bytes.getBytes());
    bytes.index = 0;
  };
  return {
    writeGroup(chunks, rowCount) {
      const columnData = columns.map((column, c) => ({
        name: column.name,
        data: rowsOf(chunks[c], column, rowCount),
        ...optionsOf(column),
        // It would be held in memory until the end, and readers skip by row group without it.
        offsetIndex: false,
      }));
      parquet.write({ columnData, rowGroupSize: rowCount });
      drain();
    },
    finish() {
      parquet.finish();
      drain();
    },
  };
}
