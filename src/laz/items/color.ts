import { type ModelPlan, symbolCells } from '../coding/models.js';
import type { RangeDecoder } from '../coding/range-decoder.js';
import type { RangeEncoder } from '../coding/range-encoder.js';
import { CarriedItem } from './carried-item.js';

const BYTE_MODEL = symbolCells(256);

// Colours are coded a byte at a time. The first symbol has a bit for each byte that changed, in record order, and
// this one for a colour that is not grey.
const NOT_GREY = 64;

function clampToByte(value: number): number {
  return ((value & ~(value >> 31)) | ((255 - value) >> 31)) & 255;
}

/** The mean of two changes, rounded towards zero. */
function meanOf(a: number, b: number): number {
  return (a + b + ((a + b) >>> 31)) >> 1;
}

/** Two bits that say which bytes of a 16-bit value differ. */
function changedBytes(a: number, b: number): number {
  return ((((a ^ b) & 255) + 255) >> 8) | (((((a ^ b) >> 8) + 255) >> 8) << 1);
}

/** Red, green and blue in item versions 2 to 4. Green is expected to change as red did, and blue as both did. */
export class Color extends CarriedItem {
  private readonly changesModel: number = 0;
  private readonly byteModels: number = 0;

  constructor(plan: ModelPlan) {
    super(6);
    this.changesModel = plan.symbols(128);
    this.byteModels = plan.symbols(256, 6);
  }

  decode(stream: RangeDecoder, view: DataView, at: number, last = this.last): void {
    const models = this.byteModels;
    const changes = stream.symbol(this.changesModel, 128);
    const oldRed = last.getUint16(0, true);
    let red = oldRed;
    if (changes & 1) red = (red & 0xff00) | ((red + stream.symbol(models, 256)) & 255);
    if (changes & 2) red = (red + (stream.symbol(models + BYTE_MODEL, 256) << 8)) & 0xffff;
    let green = red;
    let blue = red;
    if (changes & NOT_GREY) {
      const oldGreen = last.getUint16(2, true);
      const oldBlue = last.getUint16(4, true);
      green = 0;
      blue = 0;
      for (let half = 0; half < 2; half++) {
        const shift = half << 3;
        const redChange = ((red >> shift) & 255) - ((oldRed >> shift) & 255);
        const greenWas = (oldGreen >> shift) & 255;
        let greenByte = greenWas;
        let blueByte = (oldBlue >> shift) & 255;
        if (changes & (4 << half)) {
          greenByte = (clampToByte(greenWas + redChange) + stream.symbol(models + (2 + half) * BYTE_MODEL, 256)) & 255;
        }
        if (changes & (16 << half)) {
          const expected = clampToByte(blueByte + meanOf(redChange, greenByte - greenWas));
          blueByte = (expected + stream.symbol(models + (4 + half) * BYTE_MODEL, 256)) & 255;
        }
        green |= greenByte << shift;
        blue |= blueByte << shift;
      }
    }
    last.setInt32(0, red | (green << 16), true);
    last.setUint16(4, blue, true);
    view.setInt32(at, red | (green << 16), true);
    view.setUint16(at + 4, blue, true);
  }

  encode(stream: RangeEncoder, view: DataView, at: number, last = this.last): void {
    const models = this.byteModels;
    const red = view.getUint16(at, true);
    const green = view.getUint16(at + 2, true);
    const blue = view.getUint16(at + 4, true);
    const oldRed = last.getUint16(0, true);
    const oldGreen = last.getUint16(2, true);
    const oldBlue = last.getUint16(4, true);
    const changes =
      changedBytes(red, oldRed) |
      (changedBytes(green, oldGreen) << 2) |
      (changedBytes(blue, oldBlue) << 4) |
      (red === green && red === blue ? 0 : NOT_GREY);
    stream.symbol(this.changesModel, 128, changes);
    if (changes & 1) stream.symbol(models, 256, (red - oldRed) & 255);
    if (changes & 2) stream.symbol(models + BYTE_MODEL, 256, ((red >> 8) - (oldRed >> 8)) & 255);
    for (let half = 0; half < 2 && changes & NOT_GREY; half++) {
      const shift = half << 3;
      const redChange = ((red >> shift) & 255) - ((oldRed >> shift) & 255);
      const greenWas = (oldGreen >> shift) & 255;
      const greenByte = (green >> shift) & 255;
      if (changes & (4 << half)) {
        stream.symbol(models + (2 + half) * BYTE_MODEL, 256, (greenByte - clampToByte(greenWas + redChange)) & 255);
      }
      if (changes & (16 << half)) {
        const expected = clampToByte(((oldBlue >> shift) & 255) + meanOf(redChange, greenByte - greenWas));
        stream.symbol(models + (4 + half) * BYTE_MODEL, 256, ((blue >> shift) - expected) & 255);
      }
    }
    last.setInt32(0, red | (green << 16), true);
    last.setUint16(4, blue, true);
  }
}

/** Near infrared, which is coded as red is. */
export class Infrared extends CarriedItem {
  private readonly changesModel: number = 0;
  private readonly byteModels: number = 0;

  constructor(plan: ModelPlan) {
    super(2);
    this.changesModel = plan.symbols(4);
    this.byteModels = plan.symbols(256, 2);
  }

  decode(stream: RangeDecoder, view: DataView, at: number, last = this.last): void {
    const changes = stream.symbol(this.changesModel, 4);
    let value = last.getUint16(0, true);
    if (changes & 1) value = (value & 0xff00) | ((value + stream.symbol(this.byteModels, 256)) & 255);
    if (changes & 2) value += stream.symbol(this.byteModels + BYTE_MODEL, 256) << 8;
    last.setUint16(0, value, true);
    view.setUint16(at, value, true);
  }

  encode(stream: RangeEncoder, view: DataView, at: number, last = this.last): void {
    const value = view.getUint16(at, true);
    const old = last.getUint16(0, true);
    const changes = changedBytes(value, old);
    stream.symbol(this.changesModel, 4, changes);
    if (changes & 1) stream.symbol(this.byteModels, 256, (value - old) & 255);
    if (changes & 2) stream.symbol(this.byteModels + BYTE_MODEL, 256, ((value >> 8) - (old >> 8)) & 255);
    last.setUint16(0, value, true);
  }
}
