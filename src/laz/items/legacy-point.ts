import { type ModelPlan, symbolCells } from '../coding/models.js';
import type { RangeDecoder } from '../coding/range-decoder.js';
import type { RangeEncoder } from '../coding/range-encoder.js';
import type { ItemCoder } from './item.js';
import { PlanarSteps } from './planar-steps.js';

const BYTE_MODEL = symbolCells(256);

// The first symbol of a point says which fields differ from their prediction.
const NEW_RETURNS = 32;
const NEW_INTENSITY = 16;
const NEW_CLASS = 8;
const NEW_ANGLE = 4;
const NEW_USER_DATA = 2;
const NEW_SOURCE = 1;

/** Which history a point uses: a row for each number of returns, a hex digit for each return number. */
const KINDS = Uint8Array.from(
  ['fedcba98', 'e0136aa9', 'd1247bba', 'c3458ccb', 'b6789ddc', 'aabcdeed', '9abcdefe', '89abcdef'].join(''),
  (digit) => Number.parseInt(digit, 16),
);

/** The 20 bytes that formats 0 to 5 begin with, in item version 2. */
export class LegacyPoint implements ItemCoder {
  private returns = 0;
  private classByte = 0;
  private angle = 0;
  private userData = 0;
  private source = 0;
  private readonly intensities = new Uint16Array(16);
  /** The last z at each distance from a pulse's last return. */
  private readonly heights = new Int32Array(8);
  private readonly steps: PlanarSteps;
  private readonly models;

  constructor(plan: ModelPlan) {
    this.steps = new PlanarSteps(plan);
    this.models = {
      changes: plan.symbols(64),
      z: plan.integer(32, 20),
      intensity: plan.integer(16, 4),
      angle: plan.symbols(256, 2),
      source: plan.integer(16),
      returns: plan.symbols(256, 256),
      classByte: plan.symbols(256, 256),
      userData: plan.symbols(256, 256),
    };
  }

  start(view: DataView, at: number): void {
    this.steps.start(view.getInt32(at, true), view.getInt32(at + 4, true));
    this.intensities.fill(0);
    this.heights.fill(0);
    this.keep(view, at);
  }

  private keep(view: DataView, at: number): void {
    this.returns = view.getUint8(at + 14);
    this.classByte = view.getUint8(at + 15);
    this.angle = view.getUint8(at + 16);
    this.userData = view.getUint8(at + 17);
    this.source = view.getUint16(at + 18, true);
  }

  decode(stream: RangeDecoder, view: DataView, at: number): void {
    const { models, intensities, heights } = this;
    const changes = stream.symbol(models.changes, 64);
    if (changes & NEW_RETURNS) this.returns = stream.symbol(models.returns + this.returns * BYTE_MODEL, 256);
    const returns = this.returns;
    const kind = KINDS[returns & 63];
    if (changes & NEW_INTENSITY) intensities[kind] += stream.residual(models.intensity, 16, Math.min(kind, 3));
    if (changes & NEW_CLASS) this.classByte = stream.symbol(models.classByte + this.classByte * BYTE_MODEL, 256);
    if (changes & NEW_ANGLE) {
      this.angle = (this.angle + stream.symbol(models.angle + ((returns >> 6) & 1) * BYTE_MODEL, 256)) & 255;
    }
    if (changes & NEW_USER_DATA) this.userData = stream.symbol(models.userData + this.userData * BYTE_MODEL, 256);
    if (changes & NEW_SOURCE) this.source = (this.source + stream.residual(models.source, 16, 0)) & 0xffff;

    const total = (returns >> 3) & 7;
    const level = Math.abs(total - (returns & 7));
    const zContext = this.steps.decode(stream, kind, +(total === 1), view, at);
    const z = (heights[level] + stream.residual(models.z, 32, zContext)) | 0;
    heights[level] = z;
    view.setInt32(at + 8, z, true);
    view.setInt32(at + 12, intensities[kind] | (returns << 16) | (this.classByte << 24), true);
    view.setInt32(at + 16, this.angle | (this.userData << 8) | (this.source << 16), true);
  }

  encode(stream: RangeEncoder, view: DataView, at: number): void {
    const { models, intensities, heights } = this;
    const intensity = view.getUint16(at + 12, true);
    const returns = view.getUint8(at + 14);
    const classByte = view.getUint8(at + 15);
    const angle = view.getUint8(at + 16);
    const userData = view.getUint8(at + 17);
    const source = view.getUint16(at + 18, true);
    const kind = KINDS[returns & 63];
    const changes =
      (-(returns !== this.returns) & NEW_RETURNS) |
      (-(intensity !== intensities[kind]) & NEW_INTENSITY) |
      (-(classByte !== this.classByte) & NEW_CLASS) |
      (-(angle !== this.angle) & NEW_ANGLE) |
      (-(userData !== this.userData) & NEW_USER_DATA) |
      (-(source !== this.source) & NEW_SOURCE);
    stream.symbol(models.changes, 64, changes);
    if (changes & NEW_RETURNS) stream.symbol(models.returns + this.returns * BYTE_MODEL, 256, returns);
    if (changes & NEW_INTENSITY)
      stream.residual(models.intensity, 16, Math.min(kind, 3), intensity - intensities[kind]);
    if (changes & NEW_CLASS) stream.symbol(models.classByte + this.classByte * BYTE_MODEL, 256, classByte);
    if (changes & NEW_ANGLE) {
      stream.symbol(models.angle + ((returns >> 6) & 1) * BYTE_MODEL, 256, (angle - this.angle) & 255);
    }
    if (changes & NEW_USER_DATA) stream.symbol(models.userData + this.userData * BYTE_MODEL, 256, userData);
    if (changes & NEW_SOURCE) stream.residual(models.source, 16, 0, source - this.source);
    intensities[kind] = intensity;
    this.keep(view, at);

    const total = (returns >> 3) & 7;
    const level = Math.abs(total - (returns & 7));
    const zContext = this.steps.encode(stream, kind, +(total === 1), view, at);
    const z = view.getInt32(at + 8, true);
    stream.residual(models.z, 32, zContext, (z - heights[level]) | 0);
    heights[level] = z;
  }
}
