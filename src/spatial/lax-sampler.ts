import type { Sample } from './lax-layout.js';
import type { Rectangle } from './quadtree.js';

/** Finds the extent of a file's points, and keeps one from each of `size` equal stretches of them. */
export class LaxSampler implements Sample {
  readonly x: Float64Array;
  readonly y: Float64Array;
  extent: Rectangle = { minX: 0, maxX: 0, minY: 0, maxY: 0 };
  readonly #pointCount: number;
  #added = 0;
  #kept = 0;

  constructor(pointCount: number, size: number) {
    this.#pointCount = pointCount;
    this.x = new Float64Array(Math.min(size, pointCount));
    this.y = new Float64Array(this.x.length);
  }

  /** Takes the file's next `count` points. */
  add(xs: Float64Array, ys: Float64Array, count: number): void {
    let { minX, maxX, minY, maxY } = this.#added ? this.extent : { minX: xs[0], maxX: xs[0], minY: ys[0], maxY: ys[0] };
    for (let i = 0; i < count; i++) {
      if (xs[i] < minX) minX = xs[i];
      if (xs[i] > maxX) maxX = xs[i];
      if (ys[i] < minY) minY = ys[i];
      if (ys[i] > maxY) maxY = ys[i];
    }
    this.extent = { minX, maxX, minY, maxY };
    for (; this.#kept < this.x.length; this.#kept++) {
      const place = this.#pick(this.#kept) - this.#added;
      if (place >= count) break;
      this.x[this.#kept] = xs[place];
      this.y[this.#kept] = ys[place];
    }
    this.#added += count;
  }

  /** Not a fixed step, which could keep time with the scanner's mirror and see only a few lines across the swath. */
  #pick(stretch: number): number {
    const bits = Math.imul(stretch, 0x9e3779b1);
    const fraction = (Math.imul(bits ^ (bits >>> 15), 0x85ebca6b) >>> 16) / 2 ** 16;
    return Math.floor(((stretch + fraction) * this.#pointCount) / this.x.length);
  }
}
