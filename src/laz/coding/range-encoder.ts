import { INTEGER_LAYOUT, MODEL_BODY, Models } from './models.js';

// V8 folds a module's own constants into the code, but not imported ones.
const BODY = MODEL_BODY;
const { LEADING_CELLS, MAGNITUDE_CELLS } = INTEGER_LAYOUT;

/** Room for the closing bytes, and for storing four bytes at a time. */
const SLACK = 16;

/** Writes one arithmetic-coded stream. The mirror of `RangeDecoder`, and held in int32 for the same reason. */
export class RangeEncoder {
  /** The bit length of the last `residual`, which is a context for later ones. */
  magnitude = 0;
  private base = 0;
  private range = -1;
  /** Output starts at 1, so that there is always a byte to add a carry of zero to. */
  private at = 1;
  private output = new DataView(new ArrayBuffer(SLACK));
  declare private readonly cells: Uint16Array;
  private readonly models: Models;

  constructor(cells: number) {
    this.models = new Models(cells);
    this.cells = this.models.cells;
  }

  /** Starts a new stream with fresh models. */
  open(): void {
    this.models.reset();
    this.base = 0;
    this.range = -1;
    this.at = 1;
  }

  /** Makes room for so many more bytes. Nothing else does. */
  reserve(bytes: number): void {
    const needed = this.at + bytes + SLACK;
    if (needed <= this.output.byteLength) return;
    const larger = new Uint8Array(2 * needed);
    larger.set(new Uint8Array(this.output.buffer, 0, this.at));
    this.output = new DataView(larger.buffer);
  }

  /** Ends the stream. The bytes are good until the next `open`. */
  finish(): Uint8Array {
    const isWide = this.range >>> 0 > 1 << 25;
    if (isWide) this.narrow(1 << 24, 1 << 23);
    else this.narrow(1 << 23, 1 << 15);
    // The decoder is four bytes ahead, and zeros make up the difference.
    this.output.setInt32(this.at, 0);
    return new Uint8Array(this.output.buffer, 1, this.at - 1 + (isWide ? 3 : 2));
  }

  /** Moves the base up by `low`, and puts out as many bytes as bring the range back to 2^24 or more. */
  private narrow(low: number, range: number): void {
    const { output, at } = this;
    const base = (this.base + low) | 0;
    const previous = output.getUint8((at - 1) | 0) + +(base >>> 0 < low >>> 0);
    output.setUint8((at - 1) | 0, previous);
    output.setInt32(at, base);
    const shift = Math.clz32(range) & 24;
    this.base = base << shift;
    this.range = range << shift;
    this.at = (at + (shift >> 3)) | 0;
    if (previous > 255) this.carry(at - 2);
  }

  private carry(from: number): void {
    let at = from;
    while (this.output.getUint8(at) === 255) this.output.setUint8(at--, 0);
    this.output.setUint8(at, this.output.getUint8(at) + 1);
  }

  symbol(model: number, symbols: number, symbol: number): void {
    const cells = this.cells;
    const uses = cells[model];
    if (uses === 0) {
      this.symbolAfterRefresh(model, symbols, symbol);
      return;
    }
    cells[model] = uses - 1;
    const at = (model + BODY + (symbol << 1)) | 0;
    const range = this.range;
    const upper = cells[(at + 2) | 0];
    const low = Math.imul(cells[at], range >>> 15);
    const high = Math.imul(upper, range >>> 15);
    cells[(at + 1) | 0]++;
    this.narrow(low, (high - low + ((range - high) & -(upper >> 15))) | 0);
  }

  private symbolAfterRefresh(model: number, symbols: number, symbol: number): void {
    this.cells[model] = this.models.refreshSymbols(model, symbols);
    this.symbol(model, symbols, symbol);
  }

  private bit(model: number, bit: number): void {
    const cells = this.cells;
    cells[model] = (cells[model] || this.models.refreshBit(model)) - 1;
    const split = Math.imul(cells[model + BODY], this.range >>> 13);
    cells[model + BODY + 1] += bit ^ 1;
    this.narrow(split & -bit, (split + ((this.range - split - split) & -bit)) | 0);
  }

  private fewBits(count: number, bits: number): void {
    const unit = (this.range >>> count) | 0;
    this.narrow(Math.imul(bits, unit), unit);
  }

  /** 1 to 32 bits that no model predicts. */
  bits(count: number, bits: number): void {
    if (count > 19) {
      this.fewBits(16, bits & 0xffff);
      this.fewBits(count - 16, bits >>> 16);
    } else {
      this.fewBits(count, bits);
    }
  }

  /** How far an integer `width` bits wide lies from its prediction. Only the low `width` bits of `miss` count. */
  residual(models: number, width: number, context: number, miss: number): void {
    const residual = (miss << (32 - width)) >> (32 - width);
    const below = (residual - 1) | 0;
    const magnitude = residual === 1 << 31 ? 32 : 32 - Math.clz32(below ^ (below >> 31));
    const magnitudes = (models + Math.imul(width + 1, LEADING_CELLS) + Math.imul(context, MAGNITUDE_CELLS)) | 0;
    this.magnitude = magnitude;
    this.symbol(magnitudes, width + 1, magnitude);
    if (magnitude === 0) {
      this.bit(models, residual);
    } else if (magnitude < 32) {
      const code = below & ~(-1 << magnitude);
      const beyond = magnitude - 8;
      const plain = beyond & ~(beyond >> 31);
      this.symbol((models + Math.imul(magnitude, LEADING_CELLS)) | 0, 1 << (magnitude - plain), code >> plain);
      if (plain > 0) this.bits(plain, code & ~(-1 << plain));
    }
  }
}
