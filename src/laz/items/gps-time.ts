import type { ModelPlan } from '../coding/models.js';
import { impossibleCode, type RangeDecoder } from '../coding/range-decoder.js';
import type { RangeEncoder } from '../coding/range-encoder.js';
import type { ItemCoder } from './item.js';
import { highAfter, isOneStep } from './wide.js';

// A time is coded as the 64-bit integer with the same bits. Four tracks follow interleaved flight lines, and each has
// a pace: its usual step. A step is predicted as a multiple of the pace, and the first symbol names the multiple.

// The places in a track.
const LOW = 0;
const HIGH = 1;
const PACE = 2;
const OUTLIERS = 3;
const TRACK_SIZE = 4;
const TRACK_MASK = 4 * TRACK_SIZE - 1;

const MAX_MULTIPLE = 500;
const MIN_MULTIPLE = -10;
/** Symbols 0 to 500 are those multiples, and the ten after them are -1 to -10. */
const MULTIPLES = MAX_MULTIPLE - MIN_MULTIPLE + 1;
const FIRST_STEP_CONTEXT = 0;
const JUMP_CONTEXT = 8;

function contextOf(multiple: number): number {
  if (multiple === 1) return 1;
  if (multiple > 0) return multiple < 10 ? 2 : multiple < MAX_MULTIPLE ? 3 : 4;
  return multiple === 0 ? 7 : multiple > MIN_MULTIPLE ? 5 : 6;
}

/** Single precision, as in LASzip, so that both choose the same symbol. */
function nearestMultiple(step: number, pace: number): number {
  const ratio = Math.fround(Math.fround(step) / Math.fround(pace));
  return Math.max(MIN_MULTIPLE, Math.min(MAX_MULTIPLE, (ratio + (ratio < 0 ? -0.5 : 0.5)) | 0));
}

/** GPS time in item versions 2 to 4. */
export class GpsTime implements ItemCoder {
  private readonly tracks = new Int32Array(4 * TRACK_SIZE);
  private track = 0;
  private newest = 0;
  /** 1 where a symbol means "the same again". Layered chunks say that elsewhere, and have none. */
  private readonly repeats: number = 0;
  // The symbols for a jump, with and without a pace. The three after each move on by one to three tracks.
  private readonly pacedJump: number = 0;
  private readonly idleJump: number = 0;
  private readonly models;

  constructor(plan: ModelPlan, codesRepeats: boolean) {
    this.repeats = +codesRepeats;
    this.pacedJump = MULTIPLES + this.repeats;
    this.idleJump = 1 + this.repeats;
    this.models = {
      paced: plan.symbols(this.pacedJump + 4),
      idle: plan.symbols(this.idleJump + 4),
      step: plan.integer(32, 9),
    };
  }

  start(view: DataView, at: number): void {
    this.tracks.fill(0);
    this.tracks[LOW] = view.getInt32(at, true);
    this.tracks[HIGH] = view.getInt32(at + 4, true);
    this.track = 0;
    this.newest = 0;
  }

  /** Writes the latest time. */
  store(view: DataView, at: number): void {
    view.setInt32(at, this.tracks[this.track + LOW], true);
    view.setInt32(at + 4, this.tracks[this.track + HIGH], true);
  }

  decode(stream: RangeDecoder, view: DataView, at: number): void {
    for (let moves = 0; !this.decodeOnTrack(stream); moves++) {
      if (moves === 3) throw impossibleCode();
    }
    this.store(view, at);
  }

  /** Returns false if it only moved to another track. */
  private decodeOnTrack(stream: RangeDecoder): boolean {
    const { models, tracks, track } = this;
    const pace = tracks[track + PACE];
    const jump = pace === 0 ? this.idleJump : this.pacedJump;
    const symbol = stream.symbol(pace === 0 ? models.idle : models.paced, jump + 4);
    if (symbol > jump) {
      this.track = (track + (symbol - jump) * TRACK_SIZE) & TRACK_MASK;
      return false;
    }
    if (symbol === jump) {
      const high = (tracks[track + HIGH] + stream.residual(models.step, 32, JUMP_CONTEXT)) | 0;
      this.startTrack(high, stream.bits(32));
    } else if (pace === 0) {
      if (symbol === this.repeats) this.setPace(stream.residual(models.step, 32, FIRST_STEP_CONTEXT));
    } else if (symbol < MULTIPLES) {
      const multiple = symbol > MAX_MULTIPLE ? MAX_MULTIPLE - symbol : symbol;
      this.advance(multiple, (Math.imul(multiple, pace) + stream.residual(models.step, 32, contextOf(multiple))) | 0);
    }
    return true;
  }

  encode(stream: RangeEncoder, view: DataView, at: number): void {
    const { models, tracks, track } = this;
    const low = view.getInt32(at, true);
    const high = view.getInt32(at + 4, true);
    const pace = tracks[track + PACE];
    const model = pace === 0 ? models.idle : models.paced;
    const jump = pace === 0 ? this.idleJump : this.pacedJump;
    const step = (low - tracks[track + LOW]) | 0;
    if (highAfter(tracks[track + HIGH], tracks[track + LOW], step) !== high) {
      const moves = this.movesToReach(high, low);
      stream.symbol(model, jump + 4, jump + moves);
      if (moves > 0) {
        this.track = (track + moves * TRACK_SIZE) & TRACK_MASK;
        this.encode(stream, view, at);
      } else {
        stream.residual(models.step, 32, JUMP_CONTEXT, (high - tracks[track + HIGH]) | 0);
        stream.bits(32, low);
        this.startTrack(high, low);
      }
    } else if (step === 0 && this.repeats === 1) {
      stream.symbol(model, jump + 4, pace === 0 ? 0 : MULTIPLES);
    } else if (pace === 0) {
      stream.symbol(model, jump + 4, this.repeats);
      stream.residual(models.step, 32, FIRST_STEP_CONTEXT, step);
      this.setPace(step);
    } else {
      const multiple = nearestMultiple(step, pace);
      stream.symbol(model, jump + 4, multiple < 0 ? MAX_MULTIPLE - multiple : multiple);
      stream.residual(models.step, 32, contextOf(multiple), (step - Math.imul(multiple, pace)) | 0);
      this.advance(multiple, step);
    }
  }

  /** How many tracks on there is one within a step of this time, or 0 if none is. */
  private movesToReach(high: number, low: number): number {
    for (let moves = 1; moves < 4; moves++) {
      const other = (this.track + moves * TRACK_SIZE) & TRACK_MASK;
      if (isOneStep(this.tracks[other + HIGH], this.tracks[other + LOW], high, low)) return moves;
    }
    return 0;
  }

  /** A jump is a time out of every track's reach. It replaces the oldest. */
  private startTrack(high: number, low: number): void {
    const track = (this.newest + TRACK_SIZE) & TRACK_MASK;
    this.newest = track;
    this.track = track;
    this.tracks[track + LOW] = low;
    this.tracks[track + HIGH] = high;
    this.tracks[track + PACE] = 0;
    this.tracks[track + OUTLIERS] = 0;
  }

  /** A track's first step becomes its pace. */
  private setPace(step: number): void {
    this.tracks[this.track + PACE] = step;
    this.advance(1, step);
  }

  private advance(multiple: number, step: number): void {
    const { tracks, track } = this;
    const low = tracks[track + LOW];
    tracks[track + HIGH] = highAfter(tracks[track + HIGH], low, step);
    tracks[track + LOW] = (low + step) | 0;
    if (multiple === 1) {
      tracks[track + OUTLIERS] = 0;
    } else if (multiple === 0 || multiple === MAX_MULTIPLE || multiple === MIN_MULTIPLE) {
      // The fourth step that is out of all proportion becomes the pace.
      tracks[track + OUTLIERS] = (tracks[track + OUTLIERS] + 1) & 3;
      if (tracks[track + OUTLIERS] === 0) tracks[track + PACE] = step;
    }
  }
}
