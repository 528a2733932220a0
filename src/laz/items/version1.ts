// The items of the first LASzip releases. They are read, and never written.
import { type ModelPlan, symbolCells } from '../coding/models.js';
import type { RangeDecoder } from '../coding/range-decoder.js';
import type { ItemDecoder } from './item.js';
import { highAfter } from './wide.js';

const BYTE_MODEL = symbolCells(256);

function copyIn(last: Uint8Array, view: DataView, at: number): void {
  for (let i = 0; i < last.length; i++) last[i] = view.getUint8(at + i);
}

function copyOut(last: Uint8Array, view: DataView, at: number): void {
  for (let i = 0; i < last.length; i++) view.setUint8(at + i, last[i]);
}

function medianOf(steps: Int32Array): number {
  return Math.max(Math.min(steps[0], steps[1]), Math.min(Math.max(steps[0], steps[1]), steps[2]));
}

/** The first 20 bytes. x and y are predicted by the median of their last three steps. */
export class PointV1 implements ItemDecoder {
  private readonly last = new Uint8Array(20);
  private readonly fields = new DataView(this.last.buffer);
  private readonly xSteps = new Int32Array(3);
  private readonly ySteps = new Int32Array(3);
  private oldest = 0;
  private readonly models;

  constructor(plan: ModelPlan) {
    this.models = {
      x: plan.integer(32),
      y: plan.integer(32, 20),
      z: plan.integer(32, 20),
      changes: plan.symbols(64),
      intensity: plan.integer(16),
      angle: plan.integer(8, 2),
      source: plan.integer(16),
      returns: plan.symbols(256, 256),
      classByte: plan.symbols(256, 256),
      userData: plan.symbols(256, 256),
    };
  }

  start(view: DataView, at: number): void {
    copyIn(this.last, view, at);
    this.xSteps.fill(0);
    this.ySteps.fill(0);
  }

  decode(stream: RangeDecoder, view: DataView, at: number): void {
    const { models, last, xSteps, ySteps, oldest } = this;
    xSteps[oldest] = medianOf(xSteps) + stream.residual(models.x, 32, 0);
    const xMagnitude = stream.magnitude;
    ySteps[oldest] = medianOf(ySteps) + stream.residual(models.y, 32, Math.min(xMagnitude, 19));
    const magnitude = (xMagnitude + stream.magnitude) >> 1;
    this.add32(0, xSteps[oldest]);
    this.add32(4, ySteps[oldest]);
    this.add32(8, stream.residual(models.z, 32, Math.min(magnitude, 19)));
    this.oldest = (oldest + 1) % 3;

    const changes = stream.symbol(models.changes, 64);
    if (changes & 32) this.add16(12, stream.residual(models.intensity, 16, 0));
    if (changes & 16) last[14] = stream.symbol(models.returns + last[14] * BYTE_MODEL, 256);
    if (changes & 8) last[15] = stream.symbol(models.classByte + last[15] * BYTE_MODEL, 256);
    if (changes & 4) last[16] += stream.residual(models.angle, 8, +(magnitude < 3));
    if (changes & 2) last[17] = stream.symbol(models.userData + last[17] * BYTE_MODEL, 256);
    if (changes & 1) this.add16(18, stream.residual(models.source, 16, 0));
    copyOut(last, view, at);
  }

  private add32(at: number, step: number): void {
    this.fields.setInt32(at, this.fields.getInt32(at, true) + step, true);
  }

  private add16(at: number, step: number): void {
    this.fields.setUint16(at, this.fields.getUint16(at, true) + step, true);
  }
}

// Symbols below these are multiples of the pace.
const JUMP = 510;
const REPEAT = 511;

export class GpsTimeV1 implements ItemDecoder {
  private low = 0;
  private high = 0;
  private pace = 0;
  private outliers = 0;
  private readonly models;

  constructor(plan: ModelPlan) {
    this.models = { paced: plan.symbols(512), idle: plan.symbols(3), step: plan.integer(32, 6) };
  }

  start(view: DataView, at: number): void {
    this.low = view.getInt32(at, true);
    this.high = view.getInt32(at + 4, true);
    this.pace = 0;
    this.outliers = 0;
  }

  decode(stream: RangeDecoder, view: DataView, at: number): void {
    const { idle, paced } = this.models;
    const symbol = this.pace === 0 ? [REPEAT, 1, JUMP][stream.symbol(idle, 3)] : stream.symbol(paced, 512);
    if (symbol === JUMP) {
      this.low = stream.bits(32);
      this.high = stream.bits(32);
    } else if (symbol !== REPEAT) {
      const step = this.decodeStep(stream, symbol);
      this.high = highAfter(this.high, this.low, step);
      this.low = (this.low + step) | 0;
    }
    view.setInt32(at, this.low, true);
    view.setInt32(at + 4, this.high, true);
  }

  private decodeStep(stream: RangeDecoder, multiple: number): number {
    const pace = this.pace;
    const expected = multiple === 0 ? (pace / 4) | 0 : Math.imul(multiple, pace);
    const context = pace === 0 ? 0 : multiple < 2 ? 2 - multiple : multiple < 10 ? 3 : multiple < 50 ? 4 : 5;
    const step = (expected + stream.residual(this.models.step, 32, context)) | 0;
    const isOutlier = multiple === 0 || multiple === JUMP - 1;
    if (multiple === 1 || (isOutlier && ++this.outliers > 3)) {
      this.pace = step;
      if (pace !== 0) this.outliers = 0;
    }
    return step;
  }
}

/** Colours and extra bytes, a byte at a time. For colours a first symbol says which of the six bytes changed. */
export class BytesV1 implements ItemDecoder {
  private readonly last: Uint8Array;
  private readonly byteModels: number;
  private readonly changesModel: number | undefined;

  constructor(plan: ModelPlan, size: number, listsChanges: boolean) {
    this.last = new Uint8Array(size);
    this.byteModels = plan.integer(8, size);
    this.changesModel = listsChanges ? plan.symbols(64) : undefined;
  }

  start(view: DataView, at: number): void {
    copyIn(this.last, view, at);
  }

  decode(stream: RangeDecoder, view: DataView, at: number): void {
    const last = this.last;
    const changes = this.changesModel === undefined ? -1 : stream.symbol(this.changesModel, 64);
    for (let i = 0; i < last.length; i++) {
      if ((changes >> i) & 1) last[i] += stream.residual(this.byteModels, 8, i);
    }
    copyOut(last, view, at);
  }
}
