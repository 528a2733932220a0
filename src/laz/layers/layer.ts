import type { RangeDecoder } from '../coding/range-decoder.js';
import type { RangeEncoder } from '../coding/range-encoder.js';

/**
 * What the first layer learns about a point and the other layers need, packed into one integer. With these in an
 * array, each layer is coded in a loop of its own, and one that nobody asked for is simply left out.
 */
export const TRAITS = {
  // The lowest two bits, `traits & 3`, are the scanner channel.
  /** Marks a channel's first point in the chunk. */
  NEW_CHANNEL: 1 << 2,
  NEW_ANGLE: 1 << 3,
  NEW_TIME: 1 << 4,
  /** For where `NEW_TIME` is needed as 0 or 1. */
  NEW_TIME_SHIFT: 4,
  NEW_SOURCE: 1 << 5,
  /** Two bits: 2 for a first return, plus 1 for a last. */
  ORDER_SHIFT: 6,
  /** Three bits: how far the return is from the pulse's last. */
  LEVEL_SHIFT: 8,
  /** Five bits. */
  Z_CONTEXT_SHIFT: 11,
  // The items after the first 30 bytes have channels of their own: two bits each for whose models they use, whose last
  // value they use, and whose last value they start from when `NEW_ITEM_CHANNEL` is set.
  ITEM_MODELS_SHIFT: 16,
  ITEM_LAST_SHIFT: 18,
  ITEM_SEED_SHIFT: 20,
  NEW_ITEM_CHANNEL: 1 << 22,
} as const;

/** Records that lie back to back, with their traits. */
export interface Block {
  readonly view: DataView;
  readonly at: number;
  readonly stride: number;
  readonly count: number;
  readonly traits: Int32Array;
}

/** Codes one field, or a few, of formats 6 to 10 into a stream of its own. */
export interface Layer {
  /** Starts a chunk from its first record, which is at the start of `first`. */
  start(first: DataView, channel: number): void;
  decode(stream: RangeDecoder, block: Block): void;
  encode(stream: RangeEncoder, block: Block): void;
}

/** One of something for each scanner channel. */
export function perChannel<T>(make: () => T): T[] {
  return [make(), make(), make(), make()];
}
