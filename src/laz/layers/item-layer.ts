import type { RangeDecoder } from '../coding/range-decoder.js';
import type { RangeEncoder } from '../coding/range-encoder.js';
import type { CarriedItem } from '../items/carried-item.js';
import { type Block, type Layer, perChannel, TRAITS } from './layer.js';

const { ITEM_MODELS_SHIFT, ITEM_LAST_SHIFT, ITEM_SEED_SHIFT, NEW_ITEM_CHANNEL } = TRAITS;

/** A layer after the first 30 bytes: the colour, the infrared, the wave packet or one extra byte. */
export class ItemLayer implements Layer {
  private readonly offset: number = 0;
  private readonly items: CarriedItem[];
  private readonly lasts: DataView[];

  constructor(offset: number, make: () => CarriedItem) {
    this.offset = offset;
    this.items = perChannel(make);
    this.lasts = this.items.map((item) => item.last);
  }

  start(first: DataView, channel: number): void {
    this.items[channel].start(first, this.offset);
  }

  private itemFor(traits: number): CarriedItem {
    const item = this.items[(traits >> ITEM_MODELS_SHIFT) & 3];
    if (traits & NEW_ITEM_CHANNEL) item.start(this.lasts[(traits >> ITEM_SEED_SHIFT) & 3], 0);
    return item;
  }

  decode(stream: RangeDecoder, { view, at: start, stride, count, traits }: Block): void {
    for (let i = 0, at = start + this.offset; i < count; i++, at += stride) {
      this.itemFor(traits[i]).decode(stream, view, at, this.lasts[(traits[i] >> ITEM_LAST_SHIFT) & 3]);
    }
  }

  encode(stream: RangeEncoder, { view, at: start, stride, count, traits }: Block): void {
    for (let i = 0, at = start + this.offset; i < count; i++, at += stride) {
      this.itemFor(traits[i]).encode(stream, view, at, this.lasts[(traits[i] >> ITEM_LAST_SHIFT) & 3]);
    }
  }
}
