import { ByteWriter, ParquetWriter, type SchemaElement } from 'hyparquet-writer';
import type { ScalarType } from '../format/scalars.js';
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

function rowsOf({ values, present }: ColumnChunk, length: number | undefined, rowCount: number) {
  // The writer fails on a Uint32Array's values from 2^31 up, but takes them in a plain array.
  if (!present && length === undefined && !(values instanceof Uint32Array)) {
    const isNarrow = values instanceof Int8Array || values instanceof Int16Array || values instanceof Uint16Array;
    return isNarrow ? new Int32Array(values) : values;
  }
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
      const columnData = columns.map(({ name, length }, c) => ({
        name,
        data: rowsOf(chunks[c], length, rowCount),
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
