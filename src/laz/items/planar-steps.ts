import { ModelPlan } from '../coding/models.js';
import type { RangeDecoder } from '../coding/range-decoder.js';
import type { RangeEncoder } from '../coding/range-encoder.js';

const plan = new ModelPlan();
const X_MODELS = plan.integer(32, 2);
const Y_MODELS = plan.integer(32, 22);

// A history is five recent steps in order of size, then which end to drop next: 0 for the top, 1 for the bottom.
const MEDIAN = 2;
const DROP = 5;
const HISTORY = 6;
const KINDS = 16;

/** Puts a step into a history. Each place is computed, since branches on these comparisons cannot be predicted. */
function remember(histories: Int32Array, at: number, step: number): void {
  const drop = histories[at + DROP];
  const median = histories[at + MEDIAN];
  const kept = (at + drop) | 0;
  const a = histories[kept];
  const b = histories[kept + 1];
  const c = histories[kept + 2];
  const d = histories[kept + 3];
  const aMoves = +(a > step);
  const bMoves = +(b > step);
  const cMoves = +(c > step);
  const dMoves = +(d > step);
  histories[at + aMoves] = a;
  histories[at + 1 + bMoves] = b;
  histories[at + 2 + cMoves] = c;
  histories[at + 3 + dMoves] = d;
  histories[at + 4 - aMoves - bMoves - cMoves - dMoves] = step;
  histories[at + DROP] = +(step > median) | (+(step === median) & (drop ^ 1));
}

/** An even number up to `limit`, itself even, which leaves the lowest bit of a context free. */
function coarse(magnitude: number, limit: number): number {
  const over = magnitude - limit;
  return (limit + (over & (over >> 31))) & ~1;
}

/**
 * Codes x and y as steps from the last point, each predicted by the median of recent steps between returns of the same
 * `kind`. `single` is 1 for a pulse's only return. Both directions return the context in which z is then coded.
 */
export class PlanarSteps {
  x = 0;
  y = 0;
  private readonly histories = new Int32Array(2 * KINDS * HISTORY);
  private readonly xModels: number = 0;
  private readonly yModels: number = 0;

  constructor(streamPlan: ModelPlan) {
    const base = streamPlan.reserve(plan.cells);
    this.xModels = base + X_MODELS;
    this.yModels = base + Y_MODELS;
  }

  start(x: number, y: number): void {
    this.x = x;
    this.y = y;
    this.histories.fill(0);
  }

  decode(stream: RangeDecoder, kind: number, single: number, view: DataView, at: number): number {
    const histories = this.histories;
    const history = kind * 2 * HISTORY;
    const dx = (histories[history + MEDIAN] + stream.residual(this.xModels, 32, single)) | 0;
    const xMagnitude = stream.magnitude;
    const yMiss = stream.residual(this.yModels, 32, single + coarse(xMagnitude, 20));
    const dy = (histories[history + HISTORY + MEDIAN] + yMiss) | 0;
    this.advance(history, dx, dy);
    view.setInt32(at, this.x, true);
    view.setInt32(at + 4, this.y, true);
    return single + coarse((xMagnitude + stream.magnitude) >> 1, 18);
  }

  encode(stream: RangeEncoder, kind: number, single: number, view: DataView, at: number): number {
    const histories = this.histories;
    const history = kind * 2 * HISTORY;
    const dx = (view.getInt32(at, true) - this.x) | 0;
    const dy = (view.getInt32(at + 4, true) - this.y) | 0;
    stream.residual(this.xModels, 32, single, (dx - histories[history + MEDIAN]) | 0);
    const xMagnitude = stream.magnitude;
    stream.residual(
      this.yModels,
      32,
      single + coarse(xMagnitude, 20),
      (dy - histories[history + HISTORY + MEDIAN]) | 0,
    );
    this.advance(history, dx, dy);
    return single + coarse((xMagnitude + stream.magnitude) >> 1, 18);
  }

  private advance(history: number, dx: number, dy: number): void {
    remember(this.histories, history, dx);
    remember(this.histories, history + HISTORY, dy);
    this.x = (this.x + dx) | 0;
    this.y = (this.y + dy) | 0;
  }
}
