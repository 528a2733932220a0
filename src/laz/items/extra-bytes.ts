import { type ModelPlan, symbolCells } from '../coding/models.js';
import type { RangeDecoder } from '../coding/range-decoder.js';
import type { RangeEncoder } from '../coding/range-encoder.js';
import { CarriedItem } from './carried-item.js';

const BYTE_MODEL = symbolCells(256);

/** Extra bytes in item versions 2 to 4: each byte's change, under a model of its own. */
export class ExtraBytes extends CarriedItem {
  private readonly models: number = 0;
  private readonly size: number = 0;

  constructor(plan: ModelPlan, size: number) {
    super(size);
    this.size = size;
    this.models = plan.symbols(256, size);
  }

  decode(stream: RangeDecoder, view: DataView, at: number, last = this.last): void {
    for (let i = 0; i < this.size; i++) {
      const value = last.getUint8(i) + stream.symbol(this.models + i * BYTE_MODEL, 256);
      last.setUint8(i, value);
      view.setUint8(at + i, value);
    }
  }

  encode(stream: RangeEncoder, view: DataView, at: number, last = this.last): void {
    for (let i = 0; i < this.size; i++) {
      const value = view.getUint8(at + i);
      stream.symbol(this.models + i * BYTE_MODEL, 256, (value - last.getUint8(i)) & 255);
      last.setUint8(i, value);
    }
  }
}
