import { type ModelPlan, symbolCells } from '../coding/models.js';
import type { RangeDecoder } from '../coding/range-decoder.js';
import type { RangeEncoder } from '../coding/range-encoder.js';
import { CarriedItem } from './carried-item.js';
import { highAfter, isOneStep } from './wide.js';

// Places in the item, after the byte of the descriptor.
const OFFSET_LOW = 1;
const OFFSET_HIGH = 5;
const SIZE = 9;

// Where a packet lies, seen from the last one.
const SAME = 0;
const ADJACENT = 1;
const NEAR = 2;
const FAR = 3;
const PLACE_MODEL = symbolCells(4);

/** The size, the return's location, and dx, dy and dz follow the offset. The last three share models. */
const WORD_CONTEXTS = [0, 0, 0, 1, 2];

/** A point's reference to its waveform, which is coded alike in every item version. */
export class WavePacket extends CarriedItem {
  private place = SAME;
  private nearStep = 0;
  private readonly models;

  constructor(plan: ModelPlan) {
    super(29);
    const direction = plan.integer(32, 3);
    this.models = {
      descriptor: plan.symbols(256),
      place: plan.symbols(4, 4),
      nearStep: plan.integer(32),
      words: [plan.integer(32), plan.integer(32), direction, direction, direction],
    };
  }

  override start(view: DataView, at: number): void {
    super.start(view, at);
    this.place = SAME;
    this.nearStep = 0;
  }

  decode(stream: RangeDecoder, view: DataView, at: number, last = this.last): void {
    const models = this.models;
    view.setUint8(at, stream.symbol(models.descriptor, 256));
    this.place = stream.symbol(models.place + this.place * PLACE_MODEL, 4);
    let low = last.getInt32(OFFSET_LOW, true);
    let high = last.getInt32(OFFSET_HIGH, true);
    if (this.place === ADJACENT) {
      const size = last.getInt32(SIZE, true);
      // A size is unsigned, so undo the sign that `highAfter` gives it.
      high = (highAfter(high, low, size) - (size >> 31)) | 0;
      low = (low + size) | 0;
    } else if (this.place === NEAR) {
      this.nearStep = (this.nearStep + stream.residual(models.nearStep, 32, 0)) | 0;
      high = highAfter(high, low, this.nearStep);
      low = (low + this.nearStep) | 0;
    } else if (this.place === FAR) {
      low = stream.bits(32);
      high = stream.bits(32);
    }
    last.setInt32(OFFSET_LOW, low, true);
    last.setInt32(OFFSET_HIGH, high, true);
    view.setInt32(at + OFFSET_LOW, low, true);
    view.setInt32(at + OFFSET_HIGH, high, true);
    for (let i = 0, offset = SIZE; i < WORD_CONTEXTS.length; i++, offset += 4) {
      const word = (last.getInt32(offset, true) + stream.residual(models.words[i], 32, WORD_CONTEXTS[i])) | 0;
      last.setInt32(offset, word, true);
      view.setInt32(at + offset, word, true);
    }
  }

  encode(stream: RangeEncoder, view: DataView, at: number, last = this.last): void {
    const models = this.models;
    stream.symbol(models.descriptor, 256, view.getUint8(at));
    const low = view.getInt32(at + OFFSET_LOW, true);
    const high = view.getInt32(at + OFFSET_HIGH, true);
    const oldLow = last.getInt32(OFFSET_LOW, true);
    const step = (low - oldLow) | 0;
    let place = NEAR;
    if (!isOneStep(last.getInt32(OFFSET_HIGH, true), oldLow, high, low)) place = FAR;
    else if (step === 0) place = SAME;
    else if (step > 0 && step === last.getInt32(SIZE, true)) place = ADJACENT;
    stream.symbol(models.place + this.place * PLACE_MODEL, 4, place);
    this.place = place;
    if (place === NEAR) {
      stream.residual(models.nearStep, 32, 0, (step - this.nearStep) | 0);
      this.nearStep = step;
    } else if (place === FAR) {
      stream.bits(32, low);
      stream.bits(32, high);
    }
    last.setInt32(OFFSET_LOW, low, true);
    last.setInt32(OFFSET_HIGH, high, true);
    for (let i = 0, offset = SIZE; i < WORD_CONTEXTS.length; i++, offset += 4) {
      const word = view.getInt32(at + offset, true);
      stream.residual(models.words[i], 32, WORD_CONTEXTS[i], (word - last.getInt32(offset, true)) | 0);
      last.setInt32(offset, word, true);
    }
  }
}
