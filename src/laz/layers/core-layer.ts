import { type ModelPlan, symbolCells } from '../coding/models.js';
import type { RangeDecoder } from '../coding/range-decoder.js';
import type { RangeEncoder } from '../coding/range-encoder.js';
import { PlanarSteps } from '../items/planar-steps.js';
import { type Block, type Layer, perChannel, TRAITS } from './layer.js';

const { NEW_CHANNEL, NEW_ANGLE, NEW_TIME, NEW_SOURCE, ORDER_SHIFT, LEVEL_SHIFT, Z_CONTEXT_SHIFT } = TRAITS;
const { NEW_TIME_SHIFT, ITEM_MODELS_SHIFT, ITEM_LAST_SHIFT, ITEM_SEED_SHIFT, NEW_ITEM_CHANNEL } = TRAITS;

// A point's first symbol has the three `NEW_` bits of its traits, these two, and in its lowest bits how the return
// number moved: not at all, up one, down one, or otherwise.
const OTHER_CHANNEL = 64;
const OTHER_TOTAL = 4;
const RETURN_LEAP = 3;
const SHARED_BITS = NEW_ANGLE | NEW_TIME | NEW_SOURCE;

const CHANGES_MODEL = symbolCells(128);
const NIBBLE_MODEL = symbolCells(16);

/** Which history a point uses: a row for each number of returns, a digit for each return number. */
const KINDS = Uint8Array.from(
  [
    '0123453445555555',
    '1013333333333333',
    '2124444444433333',
    '3345444444444444',
    '4344544444444444',
    '5344454444444444',
    '3344445444444444',
    '4344444544444444',
    '4344444454444444',
    '5344444445444444',
    '5344444444544444',
    '5334444444455444',
    '5334444444455544',
    '5334444444445554',
    '5334444444444555',
    '5334444444444455',
  ].join(''),
  Number,
);

/** The traits that follow from the byte of return number and number of returns. */
const RETURN_TRAITS = Int32Array.from({ length: 256 }, (_, returns) => {
  const number = returns & 15;
  const total = returns >> 4;
  const order = (number === 1 ? 2 : 0) + (number >= total ? 1 : 0);
  return (order << ORDER_SHIFT) | (Math.min(Math.abs(total - number), 7) << LEVEL_SHIFT);
});

/** The part of the next point's context that follows from the same byte. */
const RETURN_CONTEXTS = Uint8Array.from(RETURN_TRAITS, (traits) => [0, 2, 1, 3][(traits >> ORDER_SHIFT) & 3]);

/** The models and the last point of one scanner channel. */
class Channel {
  isStarted = false;
  returns = 0;
  /** 1 if the last point had a new time. */
  timeMoved = 0;
  // The rest of the last point, which only the encoder keeps up.
  angleAndSource = 0;
  timeLow = 0;
  timeHigh = 0;
  readonly steps: PlanarSteps;
  readonly models;

  constructor(plan: ModelPlan) {
    this.steps = new PlanarSteps(plan);
    this.models = {
      changes: plan.symbols(128, 8),
      channel: plan.symbols(3),
      total: plan.symbols(16, 16),
      number: plan.symbols(16, 16),
      leap: plan.symbols(13),
    };
  }

  get changesModel(): number {
    return this.models.changes + (RETURN_CONTEXTS[this.returns] | (this.timeMoved << 2)) * CHANGES_MODEL;
  }

  start(x: number, y: number, returns: number): void {
    this.isStarted = true;
    this.steps.start(x, y);
    this.returns = returns;
    this.timeMoved = 0;
  }

  /** Returns which of these fields differ from the last point's, and keeps the new ones. */
  compare(angleAndSource: number, timeLow: number, timeHigh: number): number {
    const difference = angleAndSource ^ this.angleAndSource;
    // LASzip compares times as numbers, so a NaN is always new. Comparing the bits as well keeps the sign of a zero.
    const isNan = (timeHigh & 0x7fffffff) + +(timeLow !== 0) > 0x7ff00000;
    const isNewTime = +(((timeLow ^ this.timeLow) | (timeHigh ^ this.timeHigh)) !== 0) | +isNan;
    this.angleAndSource = angleAndSource;
    this.timeLow = timeLow;
    this.timeHigh = timeHigh;
    return (difference & 0xffff ? NEW_ANGLE : 0) | (difference >> 16 ? NEW_SOURCE : 0) | (-isNewTime & NEW_TIME);
  }
}

/** The first layer: scanner channel, returns, x and y. It fills in each point's traits. */
export class CoreLayer implements Layer {
  private readonly channels: Channel[];
  private current = 0;
  private itemChannel = 0;
  private itemChannelsSeen = 0;
  /** The first record's flags, which stand where the flags layer is empty. */
  private flags = 0;
  private readonly isVersion3: boolean;

  constructor(plan: ModelPlan, version: number) {
    this.channels = perChannel(() => new Channel(plan));
    this.isVersion3 = version < 4;
  }

  start(first: DataView, channel: number): void {
    for (const other of this.channels) other.isStarted = false;
    this.channels[channel].start(first.getInt32(0, true), first.getInt32(4, true), first.getUint8(14));
    this.channels[channel].compare(first.getInt32(18, true), first.getInt32(22, true), first.getInt32(26, true));
    this.current = channel;
    this.itemChannel = channel;
    this.itemChannelsSeen = 1 << channel;
    this.flags = first.getUint8(15) & 0xcf;
  }

  /** Makes another channel current. One that is new to the chunk starts from the last point. */
  private switchTo(next: number): number {
    const from = this.channels[this.current];
    const to = this.channels[next];
    this.current = next;
    if (to.isStarted) return 0;
    to.start(from.steps.x, from.steps.y, from.returns);
    to.compare(from.angleAndSource, from.timeLow, from.timeHigh);
    return NEW_CHANNEL;
  }

  /**
   * Version 3 has two slips that are now part of the format. Items hear of a channel only on the point that switches
   * to it, and take every other point for channel 0. And on coming back to a channel they use its models, but the last
   * value of the channel that they leave.
   */
  private itemTraits(changes: number): number {
    const from = this.itemChannel;
    const to = this.isVersion3 && !(changes & OTHER_CHANNEL) ? 0 : this.current;
    const traits = to << ITEM_MODELS_SHIFT;
    if (to === from) return traits | (to << ITEM_LAST_SHIFT);
    this.itemChannel = to;
    if (this.itemChannelsSeen & (1 << to)) return traits | ((this.isVersion3 ? from : to) << ITEM_LAST_SHIFT);
    this.itemChannelsSeen |= 1 << to;
    return traits | (to << ITEM_LAST_SHIFT) | (from << ITEM_SEED_SHIFT) | NEW_ITEM_CHANNEL;
  }

  private traitsOf(changes: number, returns: number, zContext: number): number {
    const own = this.current | (changes & SHARED_BITS) | RETURN_TRAITS[returns] | (zContext << Z_CONTEXT_SHIFT);
    return own | this.itemTraits(changes);
  }

  decode(stream: RangeDecoder, { view, at: start, stride, count, traits }: Block): void {
    let channel = this.channels[this.current];
    for (let i = 0, at = start; i < count; i++, at += stride) {
      const changes = stream.symbol(channel.changesModel, 128);
      let novelty = 0;
      if (changes & OTHER_CHANNEL) {
        novelty = this.switchTo((this.current + stream.symbol(channel.models.channel, 3) + 1) & 3);
        channel = this.channels[this.current];
      }
      let total = channel.returns >> 4;
      let number = channel.returns & 15;
      if (changes & OTHER_TOTAL) total = stream.symbol(channel.models.total + total * NIBBLE_MODEL, 16);
      if ((changes & 3) !== RETURN_LEAP) number += (changes & 1) - ((changes >> 1) & 1);
      else if (changes & NEW_TIME) number = stream.symbol(channel.models.number + number * NIBBLE_MODEL, 16);
      else number += stream.symbol(channel.models.leap, 13) + 2;
      const returns = (total << 4) | (number & 15);
      const timeMoved = (changes >> NEW_TIME_SHIFT) & 1;
      channel.returns = returns;
      channel.timeMoved = timeMoved;
      const zContext = channel.steps.decode(stream, (KINDS[returns] << 1) | timeMoved, +(total === 1), view, at);
      view.setUint16(at + 14, returns | (this.flags << 8) | (this.current << 12), true);
      traits[i] = novelty | this.traitsOf(changes, returns, zContext);
    }
  }

  encode(stream: RangeEncoder, { view, at: start, stride, count, traits }: Block): void {
    for (let i = 0, at = start; i < count; i++, at += stride) {
      const from = this.channels[this.current];
      const hops = ((view.getUint8(at + 15) >> 4) - this.current) & 3;
      const novelty = hops === 0 ? 0 : this.switchTo((this.current + hops) & 3);
      const channel = this.channels[this.current];
      const returns = view.getUint8(at + 14);
      const old = channel.returns;
      const rise = (returns - old) & 15;
      const changes =
        channel.compare(view.getInt32(at + 18, true), view.getInt32(at + 22, true), view.getInt32(at + 26, true)) |
        (hops === 0 ? 0 : OTHER_CHANNEL) |
        ((returns ^ old) >> 4 === 0 ? 0 : OTHER_TOTAL) |
        (rise < 2 ? rise : rise === 15 ? 2 : RETURN_LEAP);
      stream.symbol(from.changesModel, 128, changes);
      if (hops !== 0) stream.symbol(from.models.channel, 3, hops - 1);
      if (changes & OTHER_TOTAL) stream.symbol(channel.models.total + (old >> 4) * NIBBLE_MODEL, 16, returns >> 4);
      if ((changes & 3) === RETURN_LEAP) {
        if (changes & NEW_TIME) stream.symbol(channel.models.number + (old & 15) * NIBBLE_MODEL, 16, returns & 15);
        else stream.symbol(channel.models.leap, 13, rise - 2);
      }
      const timeMoved = (changes >> NEW_TIME_SHIFT) & 1;
      channel.returns = returns;
      channel.timeMoved = timeMoved;
      const zContext = channel.steps.encode(stream, (KINDS[returns] << 1) | timeMoved, +(returns >> 4 === 1), view, at);
      traits[i] = novelty | this.traitsOf(changes, returns, zContext);
    }
  }
}
