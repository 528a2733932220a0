import { LasError } from '../../errors.js';
import { INTEGER_LAYOUT, MODEL_BODY, Models } from './models.js';

// V8 folds a module's own constants into the code, but not imported ones.
const BODY = MODEL_BODY;
const { LEADING_CELLS, MAGNITUDE_CELLS } = INTEGER_LAYOUT;

/** The decoder always loads four bytes, though it may use none of them. */
const LOOK_AHEAD = 4;
const MIN_WINDOW = 1 << 16;

/** Where compressed bytes come from. */
export interface ByteInput {
  readInto(target: Uint8Array, position: number): void;
}

export function inputOf(bytes: Uint8Array): ByteInput {
  return { readInto: (target, position) => target.set(bytes.subarray(position, position + target.length)) };
}

const NO_INPUT = inputOf(new Uint8Array(0));

export function ranOut(): LasError {
  return new LasError('TRUNCATED', 'the compressed bytes run out early');
}

export function impossibleCode(): LasError {
  return new LasError('CORRUPT', 'the compressed bytes hold a code that no encoder writes');
}

/**
 * Reads one arithmetic-coded stream through a sliding window.
 *
 * `value` and `range` are unsigned, but are held as int32 so that V8 never boxes them. Compressed data is as good as
 * random, so the hot paths use masks where a branch would be mispredicted. Here and in the items and layers,
 * which run for every point, members are `private`: a `#field` cannot be `declare`d, and a `#method` checks its class.
 */
export class RangeDecoder {
  /** The bit length of the last `residual`, which is a context for later ones. */
  magnitude = 0;
  private value = 0;
  private range = 0;
  private at = 0;
  private window = new DataView(new ArrayBuffer(LOOK_AHEAD));
  // `declare` keeps the field from starting as undefined, which would cost a type check at every use.
  declare private readonly cells: Uint16Array;
  private readonly models: Models;
  private input = NO_INPUT;
  private windowStart = 0;
  private windowLength = 0;
  private end = 0;

  constructor(cells: number) {
    this.models = new Models(cells);
    this.cells = this.models.cells;
  }

  /** Starts on the stream at `start`, with fresh models. Nothing from `end` on is read. */
  open(input: ByteInput, start: number, end: number): void {
    if (end - start < 4) throw ranOut();
    this.models.reset();
    this.input = input;
    this.windowStart = start;
    this.windowLength = 0;
    this.end = end;
    this.at = 0;
    this.load(4);
    this.value = this.window.getInt32(0);
    this.range = -1;
    this.at = 4;
    // Every step keeps the value below the range, and the table lookup relies on it.
    if (this.value === -1) throw impossibleCode();
  }

  /** The byte after the last one used. */
  get position(): number {
    return this.windowStart + this.at;
  }

  /** Whether an encoder could have stopped here: it settles just above the interval's base, and pads with zeros. */
  get isAtRest(): boolean {
    return this.value >>> 0 <= 1 << 24 && this.window.getUint16(this.at - 2) === 0;
  }

  /** Runs `work`, which decodes at most `maxBytes`, and throws if it went past the end of the stream. */
  run(maxBytes: number, work: () => void): void {
    this.load(maxBytes);
    try {
      work();
    } catch (error) {
      // The view's own bounds check stops a runaway, which saves a test for each symbol.
      if (this.position <= this.end) throw error;
    }
    if (this.position > this.end) throw ranOut();
  }

  private load(bytes: number): void {
    if (this.at + bytes <= this.windowLength || this.windowStart + this.windowLength === this.end) return;
    const kept = Math.min(this.at, 2);
    const start = this.position - kept;
    const length = Math.min(this.end - start, Math.max(2 * bytes, MIN_WINDOW));
    if (this.window.byteLength < length + LOOK_AHEAD) {
      this.window = new DataView(new ArrayBuffer(length + (length >> 2) + LOOK_AHEAD));
    }
    this.input.readInto(new Uint8Array(this.window.buffer, 0, length), start);
    this.windowStart = start;
    this.windowLength = length;
    this.at = kept;
  }

  /** Takes in as many bytes as bring the range back to 2^24 or more. */
  private narrow(value: number, range: number): void {
    const shift = Math.clz32(range) & 24;
    const at = this.at;
    this.value = (value << shift) | ((this.window.getInt32(at) >>> 8) >>> (24 - shift));
    this.range = range << shift;
    this.at = (at + (shift >> 3)) | 0;
  }

  // Rare cases leave by a call of their own. Were they to rejoin, V8 would check the array again after each.
  symbol(model: number, symbols: number): number {
    const cells = this.cells;
    const uses = cells[model];
    if (uses === 0) return this.symbolAfterRefresh(model, symbols);
    cells[model] = uses - 1;
    const target = ((this.value >>> 0) / (this.range >>> 15)) | 0;
    const first = (model + BODY) | 0;
    const at = (first + cells[(first + (symbols << 1) + 1 + (target >> (Math.clz32(symbols - 1) - 18))) | 0]) | 0;
    const upper = cells[(at + 2) | 0];
    return upper > target ? this.take(first, at, upper) : this.searchOn(first, at, target);
  }

  private symbolAfterRefresh(model: number, symbols: number): number {
    this.cells[model] = this.models.refreshSymbols(model, symbols);
    this.models.buildLookup(model, symbols);
    return this.symbol(model, symbols);
  }

  /** The lookup gave an earlier symbol of the same slice. */
  private searchOn(first: number, from: number, target: number): number {
    let at = from + 2;
    while (this.cells[at + 2] <= target) at += 2;
    return this.take(first, at, this.cells[at + 2]);
  }

  private take(first: number, at: number, upper: number): number {
    const { cells, range } = this;
    cells[(at + 1) | 0]++;
    const low = Math.imul(cells[at], range >>> 15);
    const high = Math.imul(upper, range >>> 15);
    // The last symbol takes what rounding leaves over.
    this.narrow((this.value - low) | 0, (high - low + ((range - high) & -(upper >> 15))) | 0);
    return (at - first) >> 1;
  }

  private bit(model: number): number {
    const cells = this.cells;
    cells[model] = (cells[model] || this.models.refreshBit(model)) - 1;
    const { value, range } = this;
    const split = Math.imul(cells[model + BODY], range >>> 13);
    const bit = +(value >>> 0 >= split >>> 0);
    cells[model + BODY + 1] += bit ^ 1;
    this.narrow((value - (split & -bit)) | 0, (split + ((range - split - split) & -bit)) | 0);
    return bit;
  }

  private fewBits(count: number): number {
    const unit = this.range >>> count;
    const bits = ((this.value >>> 0) / unit) | 0;
    if (bits >> count !== 0) throw impossibleCode();
    this.narrow((this.value - Math.imul(bits, unit)) | 0, unit | 0);
    return bits;
  }

  /** 1 to 32 bits that no model predicts. */
  bits(count: number): number {
    return count > 19 ? this.fewBits(16) | (this.fewBits(count - 16) << 16) : this.fewBits(count);
  }

  /** What to add to a prediction of an integer `width` bits wide. The sum wraps at that width. */
  residual(models: number, width: number, context: number): number {
    const magnitudes = (models + Math.imul(width + 1, LEADING_CELLS) + Math.imul(context, MAGNITUDE_CELLS)) | 0;
    const magnitude = this.symbol(magnitudes, width + 1);
    this.magnitude = magnitude;
    if (magnitude === 0) return this.bit(models);
    if (magnitude === 32) return 1 << 31;
    const beyond = magnitude - 8;
    const plain = beyond & ~(beyond >> 31);
    let code = this.symbol((models + Math.imul(magnitude, LEADING_CELLS)) | 0, 1 << (magnitude - plain));
    if (plain > 0) code = (code << plain) | this.bits(plain);
    // The upper half of the codes are the positive residuals, and the lower half the negative ones.
    return (code + 1 - ((1 << magnitude) & ((code >> (magnitude - 1)) - 1))) | 0;
  }
}
