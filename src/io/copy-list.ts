/** Few enough that their cache lines all stay in the first-level cache. */
const CAPACITY = 256;

/**
 * Short copies from scattered places, done a word of each at a time. The loop for one word is so tight that the
 * processor waits for many cache misses at once, where copying each in turn would wait for them one by one.
 */
export class CopyList {
  readonly #from = new Int32Array(CAPACITY);
  readonly #to = new Int32Array(CAPACITY);
  count = 0;

  /** Returns whether the list is now full. */
  add(from: number, to: number): boolean {
    const place = this.count++;
    this.#from[place] = from;
    this.#to[place] = to;
    return place === CAPACITY - 1;
  }

  /** Does the copies, each of `length` bytes and at least 4, and empties the list. */
  flush(source: DataView, target: DataView, length: number): void {
    const { count } = this;
    this.count = 0;
    const lastWord = length - 4;
    for (let shift = 0; shift < lastWord; shift += 4) copyWord(source, this.#from, target, this.#to, count, shift);
    copyWord(source, this.#from, target, this.#to, count, lastWord);
  }
}

function copyWord(source: DataView, from: Int32Array, target: DataView, to: Int32Array, count: number, shift: number) {
  let i = 0;
  // V8 checks every array again on each turn of a loop, so a turn takes four.
  for (; i + 4 <= count; i += 4) {
    const a = source.getInt32(from[i] + shift, true);
    const b = source.getInt32(from[i + 1] + shift, true);
    const c = source.getInt32(from[i + 2] + shift, true);
    const d = source.getInt32(from[i + 3] + shift, true);
    target.setInt32(to[i] + shift, a, true);
    target.setInt32(to[i + 1] + shift, b, true);
    target.setInt32(to[i + 2] + shift, c, true);
    target.setInt32(to[i + 3] + shift, d, true);
  }
  for (; i < count; i++) target.setInt32(to[i] + shift, source.getInt32(from[i] + shift, true), true);
}
