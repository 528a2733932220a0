/** The ten number types, in the order of their codes in an extra-bytes descriptor. */
export const SCALARS = {
  uint8: { size: 1, accessor: 'Uint8', Column: Uint8Array },
  int8: { size: 1, accessor: 'Int8', Column: Int8Array },
  uint16: { size: 2, accessor: 'Uint16', Column: Uint16Array },
  int16: { size: 2, accessor: 'Int16', Column: Int16Array },
  uint32: { size: 4, accessor: 'Uint32', Column: Uint32Array },
  int32: { size: 4, accessor: 'Int32', Column: Int32Array },
  uint64: { size: 8, accessor: 'BigUint64', Column: BigUint64Array },
  int64: { size: 8, accessor: 'BigInt64', Column: BigInt64Array },
  float32: { size: 4, accessor: 'Float32', Column: Float32Array },
  float64: { size: 8, accessor: 'Float64', Column: Float64Array },
} as const;

export type ScalarType = keyof typeof SCALARS;

/** As `slice` gives them: on an `ArrayBuffer`, which can be transferred, in a way that older compilers also read. */
export type ColumnTypes = { [Type in ScalarType]: ReturnType<(typeof SCALARS)[Type]['Column']['prototype']['slice']> };

/** One field's values, for many points. */
export type Column = ColumnTypes[ScalarType];

export const SCALAR_TYPES = Object.keys(SCALARS) as ScalarType[];

/** The type of a typed array's values. */
export function columnType(values: unknown): ScalarType | undefined {
  return SCALAR_TYPES.find((type) => values instanceof SCALARS[type].Column);
}

export const isBig = (type: ScalarType): type is 'uint64' | 'int64' => type === 'uint64' || type === 'int64';
export const isFloat = (type: ScalarType): boolean => type === 'float32' || type === 'float64';
export const isSigned = (type: ScalarType): boolean => !type.startsWith('u');

export function getScalar(view: DataView, at: number, type: ScalarType): number | bigint {
  return view[`get${SCALARS[type].accessor}`](at, true);
}

export function setScalar(view: DataView, at: number, type: ScalarType, value: number | bigint): void {
  if (isBig(type)) view[`set${SCALARS[type].accessor}`](at, BigInt(value), true);
  else view[`set${SCALARS[type].accessor}`](at, Number(value), true);
}

/** The least and greatest value of an integer type, or of `bits` bits of it. */
export function integerRange(type: ScalarType, bits = 8 * SCALARS[type].size): [bigint, bigint] {
  const span = 1n << BigInt(bits);
  return isSigned(type) ? [-span / 2n, span / 2n - 1n] : [0n, span - 1n];
}
