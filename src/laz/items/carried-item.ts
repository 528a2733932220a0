import type { RangeDecoder } from '../coding/range-decoder.js';
import type { RangeEncoder } from '../coding/range-encoder.js';
import type { ItemCoder } from './item.js';

/**
 * An item that is predicted from its last value alone. That value is kept apart from the models, because version 3 of
 * the layered format pairs one scanner channel's models with another's last value.
 */
export abstract class CarriedItem implements ItemCoder {
  /** The item's bytes in the last record. */
  declare readonly last: DataView;

  constructor(size: number) {
    this.last = new DataView(new ArrayBuffer(size));
  }

  start(view: DataView, at: number): void {
    for (let i = 0; i < this.last.byteLength; i++) this.last.setUint8(i, view.getUint8(at + i));
  }

  /** Both directions leave the new value in `last`. */
  abstract decode(stream: RangeDecoder, view: DataView, at: number, last?: DataView): void;
  abstract encode(stream: RangeEncoder, view: DataView, at: number, last?: DataView): void;
}
