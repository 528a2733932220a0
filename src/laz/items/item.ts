import type { RangeDecoder } from '../coding/range-decoder.js';
import type { RangeEncoder } from '../coding/range-encoder.js';

/** Predicts one part of a record from the records before it. `at` is where that part starts. */
export interface ItemDecoder {
  /** Starts a chunk from its first record, which is stored as it is. */
  start(view: DataView, at: number): void;
  decode(stream: RangeDecoder, view: DataView, at: number): void;
}

export interface ItemCoder extends ItemDecoder {
  encode(stream: RangeEncoder, view: DataView, at: number): void;
}
