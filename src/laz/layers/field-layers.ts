// The layers of the first 30 bytes, after the core. Each class has loops of its own, so that V8 compiles each for one
// kind of field.
import { type ModelPlan, symbolCells } from '../coding/models.js';
import type { RangeDecoder } from '../coding/range-decoder.js';
import type { RangeEncoder } from '../coding/range-encoder.js';
import { GpsTime } from '../items/gps-time.js';
import { type Block, type Layer, perChannel, TRAITS } from './layer.js';

const { NEW_CHANNEL, NEW_TIME, NEW_TIME_SHIFT, ORDER_SHIFT, LEVEL_SHIFT, Z_CONTEXT_SHIFT } = TRAITS;

/** The values that predict a field: eight for each channel, all of which start as the point before's. */
class Predictions {
  readonly values = new Int32Array(32);
  private latest = 0;

  start(channel: number, value: number): void {
    this.values.fill(value, channel << 3, (channel + 1) << 3);
    this.latest = channel << 3;
  }

  /** Where this point's prediction is, and where its value then goes. */
  place(traits: number, which: number): number {
    if (traits & NEW_CHANNEL) this.start(traits & 3, this.values[this.latest]);
    this.latest = ((traits & 3) << 3) | which;
    return this.latest;
  }
}

/** z, predicted by the last point as far from its pulse's last return. */
export class HeightLayer implements Layer {
  private readonly last = new Predictions();
  private readonly models: number[];

  constructor(plan: ModelPlan) {
    this.models = perChannel(() => plan.integer(32, 20));
  }

  start(first: DataView, channel: number): void {
    this.last.start(channel, first.getInt32(8, true));
  }

  decode(stream: RangeDecoder, { view, at: start, stride, count, traits }: Block): void {
    const { last, models } = this;
    for (let i = 0, at = start + 8; i < count; i++, at += stride) {
      const point = traits[i];
      const place = last.place(point, (point >> LEVEL_SHIFT) & 7);
      const z = (stream.residual(models[point & 3], 32, (point >> Z_CONTEXT_SHIFT) & 31) + last.values[place]) | 0;
      last.values[place] = z;
      view.setInt32(at, z, true);
    }
  }

  encode(stream: RangeEncoder, { view, at: start, stride, count, traits }: Block): void {
    const { last, models } = this;
    for (let i = 0, at = start + 8; i < count; i++, at += stride) {
      const point = traits[i];
      const place = last.place(point, (point >> LEVEL_SHIFT) & 7);
      const z = view.getInt32(at, true);
      stream.residual(models[point & 3], 32, (point >> Z_CONTEXT_SHIFT) & 31, (z - last.values[place]) | 0);
      last.values[place] = z;
    }
  }
}

/** Intensity, predicted by the last point alike in being a first or last return, and in having a new time. */
export class IntensityLayer implements Layer {
  private readonly last = new Predictions();
  private readonly models: number[];

  constructor(plan: ModelPlan) {
    this.models = perChannel(() => plan.integer(16, 4));
  }

  start(first: DataView, channel: number): void {
    this.last.start(channel, first.getUint16(12, true));
  }

  decode(stream: RangeDecoder, { view, at: start, stride, count, traits }: Block): void {
    const { last, models } = this;
    for (let i = 0, at = start + 12; i < count; i++, at += stride) {
      const point = traits[i];
      const order = (point >> ORDER_SHIFT) & 3;
      const place = last.place(point, (order << 1) | ((point >> NEW_TIME_SHIFT) & 1));
      const intensity = (stream.residual(models[point & 3], 16, order) + last.values[place]) & 0xffff;
      last.values[place] = intensity;
      view.setUint16(at, intensity, true);
    }
  }

  encode(stream: RangeEncoder, { view, at: start, stride, count, traits }: Block): void {
    const { last, models } = this;
    for (let i = 0, at = start + 12; i < count; i++, at += stride) {
      const point = traits[i];
      const order = (point >> ORDER_SHIFT) & 3;
      const place = last.place(point, (order << 1) | ((point >> NEW_TIME_SHIFT) & 1));
      const intensity = view.getUint16(at, true);
      stream.residual(models[point & 3], 16, order, intensity - last.values[place]);
      last.values[place] = intensity;
    }
  }
}

const FLAGS_AT = 15;
const CLASSIFICATION_AT = 16;

/** The flags, the class or the user data, by their offset: one symbol, under a model that the last one chooses. */
export class ByteLayer implements Layer {
  private readonly last = new Predictions();
  private readonly offset: number = 0;
  private readonly symbols: number = 0;
  private readonly modelCells: number = 0;
  private readonly models: number = 0;

  constructor(plan: ModelPlan, offset: number) {
    this.offset = offset;
    this.symbols = offset === FLAGS_AT ? 64 : 256;
    this.modelCells = symbolCells(this.symbols);
    this.models = plan.symbols(this.symbols, 4 * 64);
  }

  /** The scanner channel sits in the middle of the flags' byte, and is no part of their symbol. */
  private symbolOf(byte: number): number {
    return this.offset === FLAGS_AT ? (byte & 15) | ((byte >> 6) << 4) : byte;
  }

  private modelFor(traits: number, last: number): number {
    let context = last;
    if (this.offset === CLASSIFICATION_AT) context = ((last & 31) << 1) | +(((traits >> ORDER_SHIFT) & 3) === 3);
    else if (this.offset !== FLAGS_AT) context = last >> 2;
    return (this.models + Math.imul(((traits & 3) << 6) | context, this.modelCells)) | 0;
  }

  start(first: DataView, channel: number): void {
    this.last.start(channel, this.symbolOf(first.getUint8(this.offset)));
  }

  decode(stream: RangeDecoder, { view, at: start, stride, count, traits }: Block): void {
    const { last, offset, symbols } = this;
    for (let i = 0, at = start + offset; i < count; i++, at += stride) {
      const point = traits[i];
      const place = last.place(point, 0);
      const symbol = stream.symbol(this.modelFor(point, last.values[place]), symbols);
      last.values[place] = symbol;
      // With the choice inside its arguments, V8 would not inline the store.
      const byte = offset === FLAGS_AT ? (symbol & 15) | ((point & 3) << 4) | ((symbol >> 4) << 6) : symbol;
      view.setUint8(at, byte);
    }
  }

  encode(stream: RangeEncoder, { view, at: start, stride, count, traits }: Block): void {
    const { last, offset, symbols } = this;
    for (let i = 0, at = start + offset; i < count; i++, at += stride) {
      const place = last.place(traits[i], 0);
      const symbol = this.symbolOf(view.getUint8(at));
      stream.symbol(this.modelFor(traits[i], last.values[place]), symbols, symbol);
      last.values[place] = symbol;
    }
  }
}

/** The scan angle or the point source: 16 bits, coded only for points that have the trait `isNew`. */
export class SeldomLayer implements Layer {
  private readonly last = new Predictions();
  private readonly offset: number = 0;
  private readonly isNew: number = 0;
  /** 1 where a new time selects a second context. */
  private readonly timeMask: number = 0;
  private readonly models: number[];

  constructor(plan: ModelPlan, offset: number, isNew: number, followsTime: boolean) {
    this.offset = offset;
    this.isNew = isNew;
    this.timeMask = +followsTime;
    this.models = perChannel(() => plan.integer(16, 2));
  }

  start(first: DataView, channel: number): void {
    this.last.start(channel, first.getUint16(this.offset, true));
  }

  decode(stream: RangeDecoder, { view, at: start, stride, count, traits }: Block): void {
    const { last, models, isNew, timeMask } = this;
    for (let i = 0, at = start + this.offset; i < count; i++, at += stride) {
      const point = traits[i];
      const place = last.place(point, 0);
      if (point & isNew) {
        last.values[place] =
          (last.values[place] + stream.residual(models[point & 3], 16, (point >> NEW_TIME_SHIFT) & timeMask)) | 0;
      }
      view.setUint16(at, last.values[place], true);
    }
  }

  encode(stream: RangeEncoder, { view, at: start, stride, count, traits }: Block): void {
    const { last, models, isNew, timeMask } = this;
    for (let i = 0, at = start + this.offset; i < count; i++, at += stride) {
      const point = traits[i];
      const place = last.place(point, 0);
      if (point & isNew) {
        const value = view.getUint16(at, true);
        stream.residual(models[point & 3], 16, (point >> NEW_TIME_SHIFT) & timeMask, value - last.values[place]);
        last.values[place] = value;
      }
    }
  }
}

/** GPS time, coded only for points that have the trait `NEW_TIME`. */
export class TimeLayer implements Layer {
  private readonly channels: GpsTime[];
  private current = 0;
  private readonly handover = new DataView(new ArrayBuffer(8));

  constructor(plan: ModelPlan) {
    this.channels = perChannel(() => new GpsTime(plan, false));
  }

  start(first: DataView, channel: number): void {
    this.channels[channel].start(first, 22);
    this.current = channel;
  }

  private coderFor(traits: number): GpsTime {
    const coder = this.channels[traits & 3];
    if (traits & NEW_CHANNEL) {
      this.channels[this.current].store(this.handover, 0);
      coder.start(this.handover, 0);
    }
    this.current = traits & 3;
    return coder;
  }

  decode(stream: RangeDecoder, { view, at: start, stride, count, traits }: Block): void {
    for (let i = 0, at = start + 22; i < count; i++, at += stride) {
      const coder = this.coderFor(traits[i]);
      if (traits[i] & NEW_TIME) coder.decode(stream, view, at);
      else coder.store(view, at);
    }
  }

  encode(stream: RangeEncoder, { view, at: start, stride, count, traits }: Block): void {
    for (let i = 0, at = start + 22; i < count; i++, at += stride) {
      const coder = this.coderFor(traits[i]);
      if (traits[i] & NEW_TIME) coder.encode(stream, view, at);
    }
  }
}
