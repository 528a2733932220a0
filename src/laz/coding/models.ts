// Adaptive probability models. All the models of one coded stream lie in one array of 16-bit cells, and a model is
// known by where it starts.
//
//   symbol model   uses left, period, total | (lower bound, count) for each symbol | end mark | lookup table
//   bit model      uses left, period, total | chance of a zero, count of zeros
//
// A model is brought up to date just before its use, when no uses are left. A period of 0 marks one that this chunk has
// not used yet, so the hundreds that a chunk never needs cost nothing to set up or to reset.

const PERIOD = 1;
const TOTAL = 2;
const BODY = 3;
/** Above every bound, and the only one with bit 15 set. */
const END_MARK = 0xffff;

/** The lookup table has two entries for each symbol, rounded up to a power of two, and a few for rounding at the top. */
function tableLength(symbols: number): number {
  return (0x8040 >> (Math.clz32(symbols - 1) - 18)) + 2;
}

/** How many cells a model of so many symbols takes. */
export function symbolCells(symbols: number): number {
  return BODY + 2 * symbols + 1 + tableLength(symbols);
}

/** An integer's models: one for the leading bits of each magnitude, then one of the magnitude for each context. */
export const INTEGER_LAYOUT = { LEADING_CELLS: symbolCells(256), MAGNITUDE_CELLS: symbolCells(33) } as const;

/** Hands out places for models, one after another. */
export class ModelPlan {
  cells = 0;

  /** A row of `count` models, `symbolCells(symbols)` apart. */
  symbols(symbols: number, count = 1): number {
    return this.reserve(count * symbolCells(symbols));
  }

  integer(bits: number, contexts = 1): number {
    return this.reserve((bits + 1) * INTEGER_LAYOUT.LEADING_CELLS + contexts * INTEGER_LAYOUT.MAGNITUDE_CELLS);
  }

  reserve(cells: number): number {
    this.cells += cells;
    return this.cells - cells;
  }
}

export class Models {
  readonly cells: Uint16Array;
  private readonly used: number[] = [];

  constructor(cells: number) {
    this.cells = new Uint16Array(cells);
  }

  /** Forgets all that was learned. */
  reset(): void {
    for (const model of this.used) {
      this.cells[model] = 0;
      this.cells[model + PERIOD] = 0;
    }
    this.used.length = 0;
  }

  /** Turns a symbol model's counts into bounds. Returns how many uses they are good for. */
  refreshSymbols(model: number, symbols: number): number {
    const cells = this.cells;
    const first = model + BODY;
    const end = first + 2 * symbols;
    let period = cells[model + PERIOD];
    let total = cells[model + TOTAL] + period;
    if (period === 0) {
      this.used.push(model);
      for (let at = first; at < end; at += 2) cells[at + 1] = 1;
      cells[end] = END_MARK;
      total = symbols;
      period = (symbols + 6) >> 1;
    } else {
      period = Math.min((5 * period) >> 2, (symbols + 6) << 3);
    }
    if (total > 0x8000) {
      total = 0;
      for (let at = first; at < end; at += 2) {
        const halved = (cells[at + 1] + 1) >> 1;
        cells[at + 1] = halved;
        total += halved;
      }
    }
    cells[model + PERIOD] = period;
    cells[model + TOTAL] = total;
    const scale = (0x80000000 / total) | 0;
    for (let at = first, sum = 0; at < end; at = (at + 2) | 0) {
      cells[at] = Math.imul(scale, sum) >>> 16;
      sum = (sum + cells[(at + 1) | 0]) | 0;
    }
    return period;
  }

  /** Fills the decoder's table: for each slice of the range, twice the symbol in which the slice begins. */
  buildLookup(model: number, symbols: number): void {
    const cells = this.cells;
    const first = model + BODY;
    const table = first + 2 * symbols + 1;
    const end = table + tableLength(symbols);
    const shift = Math.clz32(symbols - 1) - 18;
    const roundUp = (1 << shift) - 1;
    // Marks and then a running maximum, because a loop for each symbol would mispredict at every one.
    for (let at = table; at < end; at = (at + 1) | 0) cells[at] = 0;
    for (let pair = 2; pair < 2 * symbols; pair = (pair + 2) | 0) {
      cells[(table + ((cells[(first + pair) | 0] + roundUp) >> shift)) | 0] = pair;
    }
    for (let at = table, highest = 0; at < end; at = (at + 1) | 0) {
      const rise = (cells[at] - highest) | 0;
      highest = (highest + (rise & ~(rise >> 31))) | 0;
      cells[at] = highest;
    }
  }

  /** As `refreshSymbols`, for a bit model. */
  refreshBit(model: number): number {
    const cells = this.cells;
    let period = cells[model + PERIOD];
    let total = cells[model + TOTAL] + period;
    let zeros = cells[model + BODY + 1];
    if (period === 0) {
      this.used.push(model);
      total = 2;
      zeros = 1;
      period = 4;
    } else {
      period = Math.min((5 * period) >> 2, 64);
    }
    if (total > 0x2000) {
      total = (total + 1) >> 1;
      zeros = (zeros + 1) >> 1;
      if (zeros === total) total++;
    }
    cells[model + PERIOD] = period;
    cells[model + TOTAL] = total;
    cells[model + BODY] = Math.imul(zeros, (0x80000000 / total) | 0) >>> 18;
    cells[model + BODY + 1] = zeros;
    return period;
  }
}

/** Where a model's own numbers start, after its schedule. */
export const MODEL_BODY = BODY;
